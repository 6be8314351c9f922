-- How many changes of each kind fall in each hour, and between which minutes (in epoch milliseconds).
SELECT
  action,
  array_join(array_agg(DISTINCT symbol), ' ') AS symbols,
  min("timestamp") / 60000000 * 60000 AS first_minute,
  (max("timestamp") / 60000000 + 1) * 60000 AS end_minute,
  count(*) AS row_count,
  count(*) FILTER (WHERE is_unrelated) AS unrelated_count
FROM work_market_changes
GROUP BY action, "timestamp" / 3600000000
