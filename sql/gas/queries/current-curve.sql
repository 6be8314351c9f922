-- The current model beside the waits that it was trained on, by bins of gas price. Gwei and minutes.
SELECT
  bins.min_gas_price,
  bins.max_gas_price,
  bins.observations,
  bins.observed_time,
  bins.observed_p90_time,
  bins.expected_time,
  bins.p90_time
FROM gas_model_bins AS bins
JOIN gas_models AS models ON models.model_version = bins.model_version
WHERE models.is_current
ORDER BY bins.min_gas_price
