-- Markets in which the batch's new trades would be counted twice, because they are also there in another form.
-- Stored trades take the file number -1.
WITH incoming AS (
  {{> market/parts/incoming-trades}}
),

stored AS (
  {{> market/parts/stored-trades}}
),

trades AS (
  SELECT
    exchange, symbol, "timestamp", price, quantity, trade_number, first_fill, last_fill, file_number,
    {{> market/parts/kind}} AS kind
  FROM incoming
  WHERE {{isNew}} AND {{trades}}
  UNION ALL
  SELECT
    exchange, symbol, "timestamp", price, quantity, trade_number, first_fill, last_fill, -1,
    {{> market/parts/kind}}
  FROM stored
),

minutes AS (
  SELECT
    exchange,
    symbol,
    min("timestamp") AS first_timestamp,
    min("timestamp" / 1000) FILTER (WHERE kind = 'aggregate') AS first_aggregate,
    max("timestamp" / 1000) FILTER (WHERE kind = 'aggregate') AS last_aggregate,
    min("timestamp" / 1000) FILTER (WHERE kind <> 'aggregate') AS first_other,
    max("timestamp" / 1000) FILTER (WHERE kind <> 'aggregate') AS last_other,
    min(first_fill) AS least_aggregated_id,
    max(last_fill) AS greatest_aggregated_id,
    min(trade_number) FILTER (WHERE kind = 'fill') AS least_id,
    max(trade_number) FILTER (WHERE kind = 'fill') AS greatest_id
  FROM trades
  GROUP BY exchange, symbol, "timestamp" / 60000000
  HAVING max(file_number) >= 0
),

-- Within a minute one kind may end and the other begin, but they may overlap neither in time nor in ids.
aggregates_among_fills AS (
  SELECT 'aggregates' AS fault, exchange, symbol, first_timestamp
  FROM minutes
  WHERE (first_aggregate <= last_other AND first_other <= last_aggregate)
    OR (least_aggregated_id <= greatest_id AND least_id <= greatest_aggregated_id)
),

lookalikes AS (
  SELECT 'lookalikes', exchange, symbol, min("timestamp")
  FROM trades
  GROUP BY exchange, symbol, "timestamp" / 1000000, price, quantity
  HAVING min(kind) <> max(kind) AND min(file_number) <> max(file_number)
)

SELECT fault, exchange, symbol, CAST(from_unixtime_nanos(min(first_timestamp) * 1000) AS timestamp(6)) AS first_at
FROM (SELECT * FROM aggregates_among_fills UNION ALL SELECT * FROM lookalikes) AS doubles
GROUP BY fault, exchange, symbol
ORDER BY fault, exchange, symbol
LIMIT 1
