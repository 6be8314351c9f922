-- Each trade of one market beside the nearest trade of another, within a second, where they differ by the threshold
-- (in percent) or more. The two are sorted into one line, so that no trade is compared with more than two others.
WITH trades AS (
  SELECT exchange, symbol, "timestamp", price, trade_id, source_sequence
  FROM gold_crypto_trades
  WHERE exchange_date BETWEEN CAST({{from}} - INTERVAL '1' SECOND AS date) AND CAST({{to}} + INTERVAL '1' SECOND AS date)
    AND "timestamp" >= date_diff('millisecond', TIMESTAMP '1970-01-01 00:00:00', {{from}}) * 1000 - 1000000
    AND "timestamp" < date_diff('millisecond', TIMESTAMP '1970-01-01 00:00:00', {{to}}) * 1000 + 1000000
    AND symbol IN ({{symbol}}, {{otherSymbol}})
),

others AS (
  SELECT "timestamp", max_by(price, {{> market/parts/trade-order}}) AS price
  FROM trades
  WHERE exchange = {{otherExchange}} AND symbol = {{otherSymbol}}
  GROUP BY "timestamp"
),

line AS (
  SELECT "timestamp", trade_id, price, NULL AS other_timestamp
  FROM trades
  WHERE exchange = {{exchange}} AND symbol = {{symbol}}
    AND "timestamp" >= date_diff('millisecond', TIMESTAMP '1970-01-01 00:00:00', {{from}}) * 1000
    AND "timestamp" < date_diff('millisecond', TIMESTAMP '1970-01-01 00:00:00', {{to}}) * 1000
  UNION ALL
  SELECT "timestamp", NULL, NULL, "timestamp" FROM others
),

neighbours AS (
  SELECT
    *,
    max(other_timestamp) OVER (ORDER BY "timestamp") AS earlier,
    min(other_timestamp) OVER (ORDER BY "timestamp" DESC) AS later
  FROM line
),

nearest AS (
  SELECT "timestamp", trade_id, price, if(later IS NULL OR "timestamp" - earlier <= later - "timestamp", earlier, later) AS other_timestamp
  FROM neighbours
  WHERE trade_id IS NOT NULL
),

pairs AS (
  SELECT nearest.*, others.price AS other_price, others.price - nearest.price AS spread
  FROM nearest
  JOIN others ON nearest.other_timestamp = others."timestamp"
  WHERE abs(nearest."timestamp" - others."timestamp") <= 1000000
)

SELECT
  CAST(from_unixtime_nanos("timestamp" * 1000) AS timestamp(6)) AS traded_at,
  {{exchange}} AS exchange,
  price,
  CAST(from_unixtime_nanos(other_timestamp * 1000) AS timestamp(6)) AS other_traded_at,
  {{otherExchange}} AS other_exchange,
  other_price,
  spread,
  round({{divide(spread * 100, price)}}, 6) AS spread_percent
FROM pairs
WHERE abs(spread) * 100 >= price * {{threshold}}
ORDER BY "timestamp", length(trade_id), trade_id
