-- Totals as rows of a candle table.
SELECT
  symbol,
  exchange,
  CAST(from_unixtime_nanos(start_second * 1000000000) AS timestamp(6)) AS window_start,
  CAST(from_unixtime_nanos((start_second + {{seconds}}) * 1000000000) AS timestamp(6)) AS window_end,
  CAST(from_unixtime_nanos(start_second * 1000000000) AS date) AS window_date,
  open_price,
  high_price,
  low_price,
  close_price,
  volume,
  quote_volume,
  CAST(trade_count AS bigint) AS trade_count,
  {{divide(quote_volume, volume)}} AS vwap
FROM (
  {{totals}}
) AS totals
