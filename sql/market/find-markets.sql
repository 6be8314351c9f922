-- The exchanges that have a symbol, with times in epoch milliseconds.
SELECT
  exchange,
  symbol,
  min(first_timestamp) / 1000 AS first_time,
  max(last_timestamp) / 1000 AS last_time,
  max(first_timestamp) FILTER (WHERE first_timestamp < {{from}}) / 1000 AS earlier_time
FROM market_trade_ranges
WHERE {{condition}}
GROUP BY exchange, symbol
ORDER BY symbol, exchange
