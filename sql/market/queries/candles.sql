-- A symbol's candles in a range of time.
SELECT {{> market/parts/candle-columns}}
FROM {{candles}} AS candle
WHERE symbol = {{symbol}}
  AND exchange IN ({{exchanges}})
  AND window_date BETWEEN CAST({{from}} AS date) AND CAST({{to}} AS date)
  AND window_start >= {{from}} AND window_start < {{to}}
ORDER BY window_start, exchange
