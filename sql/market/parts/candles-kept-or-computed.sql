-- A candle table, with its days past retention computed from the trades.
SELECT {{> market/parts/candle-columns}}
FROM {{table}}
WHERE window_date >= {{keptFrom}}
UNION ALL
{{> market/parts/candles-of-totals}}
