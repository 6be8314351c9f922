-- The trades of the last five minutes, newest first.
SELECT
  CAST(from_unixtime_nanos("timestamp" * 1000) AS timestamp(6)) AS traded_at,
  exchange,
  symbol,
  side,
  price,
  quantity,
  trade_id
FROM gold_crypto_trades
WHERE exchange_date >= CAST(localtimestamp - INTERVAL '5' MINUTE AS date)
  AND "timestamp" >= date_diff('millisecond', TIMESTAMP '1970-01-01 00:00:00', localtimestamp - INTERVAL '5' MINUTE) * 1000
ORDER BY "timestamp" DESC
