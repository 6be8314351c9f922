-- The map of each group's keys to their values.
CREATE OR REPLACE TEMP MACRO map_agg(key, value) AS map(list(key), list(value))
