-- Every model, newest first, with its data and its losses on held-out waits beside those of a constant.
SELECT
  model_version,
  is_current,
  model,
  source,
  observations,
  period_start,
  period_end,
  min_gas_price,
  max_gas_price,
  median_loss,
  constant_median_loss,
  p90_loss,
  constant_p90_loss,
  p90_coverage,
  trained_at
FROM gas_models
ORDER BY trained_at DESC, model_version
