-- Whether the pattern matches anywhere in the text.
CREATE OR REPLACE TEMP MACRO regexp_like(text, pattern) AS regexp_matches(text, pattern)
