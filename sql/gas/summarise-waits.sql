-- Exact sums of the staged waits, for the earlier rows and for the latest fifth, which is held out to judge a fit.
-- Rows that arrived at the same moment stay on the same side.
WITH waits AS (
  SELECT
    seen_at,
    arrival,
    CAST(price_wei AS decimal(19,0)) AS x,
    CAST(wait_ms AS decimal(19,0)) AS y,
    (rank() OVER (ORDER BY arrival) - 1) * 5 >= count(*) OVER () * 4 AS is_held_out
  FROM stg_gas_waits
  WHERE batch = {{batch}}
)

SELECT
  is_held_out,
  max(arrival) AS last_arrival,
  min(seen_at) AS period_start,
  max(seen_at) AS period_end,
  count(*) AS n,
  sum(x) AS x,
  sum(y) AS y,
  sum(x * x) AS xx,
  sum(x * y) AS xy,
  sum(y * y) AS yy
FROM waits
GROUP BY is_held_out
ORDER BY is_held_out
