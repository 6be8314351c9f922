-- Removes the days of predictions that have passed their retention.
DELETE FROM gas_predictions
WHERE day < {{first_kept_day}}
