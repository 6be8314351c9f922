-- The batch's trades as the table would hold them, followed by what only staging knows.
SELECT
  coalesce(
    message_id,
    concat_ws(':', exchange, symbol, coalesce(trade_id, CAST(trade_number AS varchar)), CAST(first_fill AS varchar))
  ) AS message_id,
  coalesce(trade_id, CAST(trade_number AS varchar)) AS trade_id,
  symbol,
  exchange,
  coalesce(asset_class, if(exchange LIKE '%FUTURES', 'futures', 'crypto')) AS asset_class,
  "timestamp",
  price,
  quantity,
  currency,
  side,
  coalesce(trade_conditions, ARRAY[]) AS trade_conditions,
  source_sequence,
  coalesce(ingestion_timestamp, {{clock}}) AS ingestion_timestamp,
  platform_sequence,
  vendor_data,
  CAST(from_unixtime_nanos("timestamp" * 1000) AS date) AS exchange_date,
  CAST("timestamp" / 3600000000 % 24 AS integer) AS exchange_hour,
  message_id IS NOT NULL AS has_own_message_id,
  trade_number,
  first_fill,
  last_fill,
  file_number
FROM (
  {{staged}}
) AS staged
