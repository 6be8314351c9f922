-- The rows of one market's dumps, with the columns of stg_market_trades.
SELECT
  "timestamp", price, quantity, trade_number, first_fill, last_fill, file_number,
  {{exchange}} AS exchange,
  {{symbol}} AS symbol,
  CAST({{currency}} AS varchar) AS currency,
  CASE is_buyer_maker WHEN TRUE THEN 'SELL' WHEN FALSE THEN 'BUY' ELSE 'UNKNOWN' END AS side,
  CASE WHEN first_fill IS NOT NULL THEN map(
    ARRAY['first_trade_id', 'last_trade_id'],
    ARRAY[CAST(first_fill AS varchar), CAST(last_fill AS varchar)]
  ) END AS vendor_data,
  CAST(NULL AS varchar) AS message_id,
  CAST(NULL AS varchar) AS trade_id,
  CAST(NULL AS varchar) AS asset_class,
  CAST(NULL AS varchar ARRAY) AS trade_conditions,
  CAST(NULL AS bigint) AS source_sequence,
  CAST(NULL AS bigint) AS ingestion_timestamp,
  CAST(NULL AS bigint) AS platform_sequence,
  CAST(NULL AS bigint) AS row_position
FROM (
  {{dump}}
) AS dump
