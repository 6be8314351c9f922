-- Removes the candles of days that are past retention.
DELETE FROM {{table}}
WHERE window_date < {{firstKept}}
