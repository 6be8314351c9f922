-- Replaces stored trades by their corrections. One whose time or message id has changed is removed and put in anew.
MERGE INTO gold_crypto_trades AS target
USING (
  WITH incoming AS (
    {{> market/parts/incoming-trades}}
  ),

  changes AS (
    SELECT message_id, "timestamp", bool_or(action = 'correct') AS is_kept
    FROM work_market_changes
    WHERE action <> 'insert' AND "timestamp" >= {{from}} AND "timestamp" < {{to}}
    GROUP BY message_id, "timestamp"
  )

  SELECT changes.message_id AS changed_id, changes."timestamp" AS changed_timestamp, changes.is_kept, incoming.*
  FROM changes
  LEFT JOIN incoming ON changes.message_id = incoming.message_id
) AS source
ON {{targetTrades}} AND target.message_id = source.changed_id AND target."timestamp" = source.changed_timestamp
WHEN MATCHED AND NOT source.is_kept THEN DELETE
WHEN MATCHED THEN UPDATE SET
  trade_id = source.trade_id, symbol = source.symbol, exchange = source.exchange, asset_class = source.asset_class,
  price = source.price, quantity = source.quantity, currency = source.currency, side = source.side,
  trade_conditions = source.trade_conditions, source_sequence = source.source_sequence,
  ingestion_timestamp = source.ingestion_timestamp, platform_sequence = source.platform_sequence,
  vendor_data = source.vendor_data
WHEN NOT MATCHED AND source.is_kept THEN INSERT ({{> market/parts/trade-columns}})
VALUES (
  source.message_id, source.trade_id, source.symbol, source.exchange, source.asset_class, source."timestamp",
  source.price, source.quantity, source.currency, source.side, source.trade_conditions, source.source_sequence,
  source.ingestion_timestamp, source.platform_sequence, source.vendor_data, source.exchange_date, source.exchange_hour
)
