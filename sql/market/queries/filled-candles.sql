-- A symbol's candles without gaps: a window without trades repeats the previous close, with zero volume.
WITH traded AS (
  SELECT
    *,
    date_diff('second', TIMESTAMP '1970-01-01 00:00:00', window_start) / {{seconds}} AS window_number
  FROM {{candles}} AS candle
  WHERE symbol = {{symbol}}
    AND exchange IN ({{exchanges}})
    AND window_date BETWEEN CAST({{since}} AS date) AND CAST({{to}} AS date)
    AND window_start >= {{since}} AND window_start < {{to}}
),

-- Each candle stands for the windows from its own up to the next candle's, as far as they are in the range.
stretches AS (
  SELECT
    *,
    greatest(
      window_number,
      date_diff('millisecond', TIMESTAMP '1970-01-01 00:00:00', {{from}}) / 1000 / {{seconds}}
    ) AS first_number,
    coalesce(
      lead(window_number) OVER (PARTITION BY exchange ORDER BY window_number) - 1,
      greatest(window_number, coalesce(
        (date_diff('millisecond', TIMESTAMP '1970-01-01 00:00:00', CAST({{fillTo}} AS timestamp)) - 1) / 1000 / {{seconds}},
        0
      ))
    ) AS last_number
  FROM traded
),

-- In two steps, because one sequence may have no more than 10,000 entries.
windows AS (
  SELECT
    stretches.*,
    number = window_number AS has_trades,
    CAST(from_unixtime_nanos(number * {{seconds}} * 1000000000) AS timestamp(6)) AS filled_start
  FROM (SELECT * FROM stretches WHERE first_number <= last_number) AS stretches
  CROSS JOIN UNNEST(sequence(first_number, last_number, 10000)) AS blocks (block)
  CROSS JOIN UNNEST(sequence(block, least(block + 9999, last_number), 1)) AS numbers (number)
)

SELECT
  symbol,
  exchange,
  filled_start AS window_start,
  filled_start + INTERVAL '1' SECOND * {{seconds}} AS window_end,
  CAST(filled_start AS date) AS window_date,
  if(has_trades, open_price, close_price) AS open_price,
  if(has_trades, high_price, close_price) AS high_price,
  if(has_trades, low_price, close_price) AS low_price,
  close_price,
  if(has_trades, volume, 0) AS volume,
  if(has_trades, quote_volume, 0) AS quote_volume,
  if(has_trades, trade_count, 0) AS trade_count,
  if(has_trades, vwap, NULL) AS vwap
FROM windows
WHERE filled_start >= {{from}}
ORDER BY filled_start, exchange
