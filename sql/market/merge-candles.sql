-- Replaces some windows' candles by what their trades now give, and removes those whose trades have moved away.
MERGE INTO {{table}} AS target
USING (
  WITH computed AS (
    {{> market/parts/candles-of-totals}}
  ),

  existing AS (
    SELECT symbol, exchange, window_start FROM {{table}} WHERE {{windows}}
  )

  SELECT {{> market/parts/candle-columns}}
  FROM computed
  FULL JOIN existing USING (symbol, exchange, window_start)
) AS source
ON {{targetWindows}}
  AND target.symbol = source.symbol AND target.exchange = source.exchange AND target.window_start = source.window_start
WHEN MATCHED AND source.volume IS NULL THEN DELETE
WHEN MATCHED THEN UPDATE SET
  open_price = source.open_price, high_price = source.high_price, low_price = source.low_price,
  close_price = source.close_price, volume = source.volume, quote_volume = source.quote_volume,
  trade_count = source.trade_count, vwap = source.vwap
WHEN NOT MATCHED THEN INSERT ({{> market/parts/candle-columns}})
VALUES (
  source.symbol, source.exchange, source.window_start, source.window_end, source.window_date, source.open_price,
  source.high_price, source.low_price, source.close_price, source.volume, source.quote_volume, source.trade_count,
  source.vwap
)
