-- The values from the first to the last, both included, in steps.
CREATE OR REPLACE TEMP MACRO sequence(first_value, last_value, step) AS generate_series(first_value, last_value, step)
