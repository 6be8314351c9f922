-- The first dump of all, and the last one up to a day.
SELECT min(day) AS first_day, max(day) FILTER (WHERE day <= {{day}}) AS day_in_force
FROM bal_loads
