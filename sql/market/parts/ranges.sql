-- The times and ids of some trades, by market, hour and kind.
SELECT
  exchange,
  symbol,
  CAST(DATE '1970-01-01' + INTERVAL '1' DAY * (hour_number / 24) AS date) AS exchange_date,
  CAST(hour_number % 24 AS integer) AS exchange_hour,
  kind,
  min("timestamp") AS first_timestamp,
  max("timestamp") AS last_timestamp,
  min(trade_number) AS least_id,
  max(trade_number) AS greatest_id,
  count(*) FILTER (
    WHERE (trade_number IS NULL AND NOT starts_with(trade_id, 'noid-'))
      OR (message_id IS NOT NULL AND NOT starts_with(message_id, exchange || ':'))
  ) > 0 AS has_text_ids,
  count(*) AS row_count,
  CAST(max(price) AS double) * CAST(sum(quantity) AS double) AS most_quote_volume
FROM (
  SELECT
    *,
    "timestamp" / 3600000000 AS hour_number,
    {{> market/parts/kind}} AS kind
  FROM ({{trades}}) AS trade
) AS trade
GROUP BY exchange, symbol, hour_number, kind
