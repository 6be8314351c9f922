-- The array's elements, joined by a separator.
CREATE OR REPLACE TEMP MACRO array_join(elements, separator) AS array_to_string(elements, separator)
