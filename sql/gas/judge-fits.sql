-- How far the held-out waits fall above and below what each candidate predicts, in whole milliseconds.
-- A candidate is a list of price ranges, each with a line; the steps of a curve are lines without slope.
WITH candidates (candidate, from_wei, to_wei, median_ms, p90_ms, ms_per_wei) AS (
  VALUES {{candidates}}
),

errors AS (
  SELECT
    candidates.candidate,
    waits.wait_ms - round(candidates.median_ms + candidates.ms_per_wei * waits.price_wei) AS median_error,
    waits.wait_ms - round(candidates.p90_ms + candidates.ms_per_wei * waits.price_wei) AS p90_error
  FROM stg_gas_waits AS waits
  JOIN candidates
    ON waits.price_wei >= candidates.from_wei AND waits.price_wei < candidates.to_wei
  WHERE waits.batch = {{batch}}
    AND waits.arrival > {{last_arrival}}
)

SELECT
  candidate,
  count(*) AS waits,
  sum(abs(median_error)) AS median_errors,
  sum(greatest(p90_error, 0)) AS above_p90,
  sum(greatest(-p90_error, 0)) AS below_p90,
  count(*) FILTER (WHERE p90_error <= 0) AS covered
FROM errors
GROUP BY candidate
