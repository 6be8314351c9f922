-- The first and the last day that has trades.
SELECT min(exchange_date) AS first_day, max(exchange_date) AS last_day
FROM market_trade_ranges
