-- Widens the ranges by those of a batch whose trades were all new.
MERGE INTO market_trade_ranges AS target
USING (SELECT * FROM stg_market_ranges WHERE batch = {{batch}} AND {{days}}) AS source
ON {{targetDays}}
  AND target.exchange = source.exchange AND target.symbol = source.symbol AND target.kind = source.kind
  AND target.exchange_date = source.exchange_date AND target.exchange_hour = source.exchange_hour
WHEN MATCHED THEN UPDATE SET
  first_timestamp = least(target.first_timestamp, source.first_timestamp),
  last_timestamp = greatest(target.last_timestamp, source.last_timestamp),
  least_id = coalesce(least(target.least_id, source.least_id), target.least_id, source.least_id),
  greatest_id = coalesce(greatest(target.greatest_id, source.greatest_id), target.greatest_id, source.greatest_id),
  has_text_ids = target.has_text_ids OR source.has_text_ids
WHEN NOT MATCHED THEN {{> market/parts/insert-range}}
