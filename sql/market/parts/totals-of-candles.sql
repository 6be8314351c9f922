-- The totals of each window's finer candles.
SELECT
  symbol,
  exchange,
  date_diff('second', TIMESTAMP '1970-01-01 00:00:00', window_start) / {{seconds}} * {{seconds}} AS start_second,
  min_by(open_price, window_start) AS open_price,
  max(high_price) AS high_price,
  min(low_price) AS low_price,
  max_by(close_price, window_start) AS close_price,
  sum(volume) AS volume,
  sum(quote_volume) AS quote_volume,
  sum(trade_count) AS trade_count
FROM {{finer}}
WHERE {{windows}}
GROUP BY 1, 2, 3
