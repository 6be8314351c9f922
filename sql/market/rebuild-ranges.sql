-- Makes the ranges of some hours those of the stored trades, and removes the ranges that have none.
MERGE INTO market_trade_ranges AS target
USING (
  WITH computed AS (
    {{> market/parts/ranges}}
  ),

  existing AS (
    SELECT exchange, symbol, exchange_date, exchange_hour, kind FROM market_trade_ranges WHERE {{storedRanges}}
  )

  SELECT {{> market/parts/range-columns}}
  FROM computed
  FULL JOIN existing USING (exchange, symbol, exchange_date, exchange_hour, kind)
) AS source
ON {{targetDays}}
  AND target.exchange = source.exchange AND target.symbol = source.symbol AND target.kind = source.kind
  AND target.exchange_date = source.exchange_date AND target.exchange_hour = source.exchange_hour
WHEN MATCHED AND source.first_timestamp IS NULL THEN DELETE
WHEN MATCHED THEN UPDATE SET
  first_timestamp = source.first_timestamp, last_timestamp = source.last_timestamp,
  least_id = source.least_id, greatest_id = source.greatest_id, has_text_ids = source.has_text_ids
WHEN NOT MATCHED THEN {{> market/parts/insert-range}}
