-- Bins where a curve expects a longer wait than at a lower price, a negative one, or a median above its 90th percentile.
WITH steps AS (
  SELECT
    bins.model_version,
    bins.min_gas_price,
    bins.expected_time,
    bins.p90_time,
    lag(bins.expected_time) OVER (PARTITION BY bins.model_version ORDER BY bins.min_gas_price) AS cheaper_time,
    lag(bins.p90_time) OVER (PARTITION BY bins.model_version ORDER BY bins.min_gas_price) AS cheaper_p90_time
  FROM gas_model_bins AS bins
  JOIN gas_models AS models ON models.model_version = bins.model_version
  WHERE models.model = 'curve'
)

SELECT *
FROM steps
WHERE expected_time > cheaper_time
  OR p90_time > cheaper_p90_time
  OR expected_time < 0
  OR expected_time > p90_time
