-- Windows of any width whose candle is missing, has no trades, or differs from them in volume, count, high or low.
-- Windows that are dirty or past retention are exempt.
WITH candles AS (
  {{candles}}
),

minutes AS (
  SELECT
    symbol,
    exchange,
    "timestamp" / 60000000 * 60 AS start_second,
    max(price) AS high_price,
    min(price) AS low_price,
    sum(quantity) AS volume,
    sum(price * quantity) AS quote_volume,
    sum(coalesce(last_fill - first_fill + 1, 1)) AS trade_count
  FROM ({{trades}}) AS trade
  GROUP BY 1, 2, 3
),

traded AS (
  SELECT
    width,
    symbol,
    exchange,
    CAST(from_unixtime_nanos(start_second / seconds * seconds * 1000000000) AS timestamp(6)) AS window_start,
    max(high_price) AS high_price,
    min(low_price) AS low_price,
    sum(volume) AS volume,
    sum(quote_volume) AS quote_volume,
    sum(trade_count) AS trade_count
  FROM minutes
  CROSS JOIN (VALUES {{widths}}) AS widths (width, seconds)
  GROUP BY 1, 2, 3, 4
),

compared AS (
  SELECT
    CASE
      WHEN candles.window_date IS NULL THEN 'missing'
      WHEN traded.volume IS NULL THEN 'without trades'
      WHEN candles.volume IS DISTINCT FROM traded.volume
        OR candles.quote_volume IS DISTINCT FROM traded.quote_volume
        OR candles.trade_count IS DISTINCT FROM traded.trade_count
        OR candles.high_price IS DISTINCT FROM traded.high_price
        OR candles.low_price IS DISTINCT FROM traded.low_price THEN 'different'
    END AS fault,
    width,
    symbol,
    exchange,
    window_start,
    CAST(window_start AS date) AS window_date,
    candles.volume,
    traded.volume AS traded_volume
  FROM traded
  FULL JOIN candles USING (width, symbol, exchange, window_start)
)

SELECT fault, width, symbol, exchange, window_start, volume, traded_volume
FROM compared
WHERE fault IS NOT NULL AND NOT ({{isExempt}})
