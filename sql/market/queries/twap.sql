-- A symbol's time-weighted average price on each exchange: every price counts for as long as it was the last one.
WITH instants AS (
  SELECT symbol, exchange, "timestamp", max_by(price, {{> market/parts/trade-order}}) AS price
  FROM gold_crypto_trades
  WHERE symbol = {{symbol}}
    AND exchange IN ({{exchanges}})
    AND exchange_date BETWEEN CAST({{since}} AS date) AND CAST({{to}} AS date)
    AND "timestamp" >= date_diff('millisecond', TIMESTAMP '1970-01-01 00:00:00', {{since}}) * 1000
    AND "timestamp" < date_diff('millisecond', TIMESTAMP '1970-01-01 00:00:00', {{to}}) * 1000
  GROUP BY symbol, exchange, "timestamp"
),

-- The last price before the range counts from its start. The last one in it counts to its end, if it was given one.
stretches AS (
  SELECT
    symbol,
    exchange,
    price,
    greatest("timestamp", date_diff('millisecond', TIMESTAMP '1970-01-01 00:00:00', {{from}}) * 1000) AS first_timestamp,
    coalesce(
      lead("timestamp") OVER (PARTITION BY exchange ORDER BY "timestamp"),
      greatest("timestamp", coalesce(
        date_diff('millisecond', TIMESTAMP '1970-01-01 00:00:00', CAST({{weighTo}} AS timestamp)) * 1000,
        0
      ))
    ) AS end_timestamp
  FROM instants
),

sums AS (
  SELECT
    symbol,
    exchange,
    min(first_timestamp) AS first_timestamp,
    max(end_timestamp) AS end_timestamp,
    max_by(price, end_timestamp) AS last_price,
    sum(price * seconds) AS price_seconds,
    sum(seconds) AS seconds
  FROM (
    SELECT *, CAST(end_timestamp - first_timestamp AS decimal(19,0)) * CAST('0.000001' AS decimal(6,6)) AS seconds
    FROM stretches
    WHERE end_timestamp >= first_timestamp
  ) AS weighted
  GROUP BY symbol, exchange
)

SELECT
  symbol,
  exchange,
  CAST(from_unixtime_nanos(first_timestamp * 1000) AS timestamp(6)) AS window_start,
  CAST(from_unixtime_nanos(end_timestamp * 1000) AS timestamp(6)) AS window_end,
  CASE WHEN seconds > 0 THEN {{divide(price_seconds, seconds)}} ELSE CAST(last_price AS decimal(38,20)) END AS twap
FROM sums
ORDER BY exchange
