-- Counts the staged waits in bins of price that hold about as many rows each, and in steps of wait 2% apart.
-- Equal prices share a bin.
WITH binned AS (
  SELECT
    (rank() OVER (ORDER BY price_wei) - 1) * {{bins}} / count(*) OVER () AS bin,
    floor(ln(wait_ms + 1) * 50) AS wait_step,
    price_wei,
    wait_ms
  FROM stg_gas_waits
  WHERE batch = {{batch}}
    AND arrival <= {{last_arrival}}
)

SELECT
  bin,
  min(price_wei) AS min_wei,
  max(price_wei) AS max_wei,
  max(wait_ms) AS wait_ms,
  count(*) AS waits
FROM binned
GROUP BY bin, wait_step
ORDER BY bin, wait_step
