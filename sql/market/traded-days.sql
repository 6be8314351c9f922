-- The first and the last of some days that have trades, or had them before they were deleted by hand.
SELECT min(exchange_date) AS first_day, max(exchange_date) AS last_day
FROM (
  SELECT exchange_date FROM gold_crypto_trades
  UNION ALL
  SELECT exchange_date FROM market_trade_ranges
) AS days
WHERE exchange_date BETWEEN {{from}} AND {{to}}
