-- The hundred transactions that were scored last, today or yesterday.
SELECT hash, "from", "to", value, gas_price, expected_time, p90_time, model_version, "timestamp"
FROM gas_predictions
WHERE day >= CAST(current_date - INTERVAL '1' DAY AS date)
ORDER BY "timestamp" DESC, hash
LIMIT 100
