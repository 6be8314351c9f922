-- Trades without a price or quantity above 0, or in the partition of another hour.
SELECT message_id, "timestamp", price, quantity, exchange_date, exchange_hour
FROM gold_crypto_trades
WHERE NOT coalesce(
  price > 0
    AND quantity > 0
    AND date_diff('day', DATE '1970-01-01', exchange_date) * 24 + exchange_hour = "timestamp" / 3600000000,
  FALSE
)
