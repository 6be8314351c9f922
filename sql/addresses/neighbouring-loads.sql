-- The loads from the day before this dump onward.
WITH previous AS (
  SELECT coalesce(max(day), {{day}}) AS previous_day
  FROM bal_loads
  WHERE day < {{day}}
)
SELECT DISTINCT day, keyed_by
FROM bal_loads
JOIN previous ON day >= previous_day
ORDER BY day, keyed_by
