-- Candles that no trades could give: a price outside low and high, nothing traded, or a window that is not one.
WITH candles AS (
  {{candles}}
),

counted AS (
  SELECT *, count(*) OVER (PARTITION BY width, symbol, exchange, window_start) AS copies FROM candles
)

SELECT width, symbol, exchange, window_start, open_price, high_price, low_price, close_price, vwap, volume, trade_count
FROM counted
WHERE NOT coalesce(
  low_price > 0
    AND open_price BETWEEN low_price AND high_price
    AND close_price BETWEEN low_price AND high_price
    AND vwap BETWEEN low_price AND high_price
    AND volume > 0
    AND trade_count > 0
    AND copies = 1
    AND date_diff('second', TIMESTAMP '1970-01-01 00:00:00', window_start) % seconds = 0
    AND date_diff('second', window_start, window_end) = seconds
    AND window_date = CAST(window_start AS date),
  FALSE
)
