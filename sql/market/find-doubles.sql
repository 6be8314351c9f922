-- Markets in which the batch's new trades would be counted twice, because they are also there in another form.
WITH incoming AS (
  {{> market/parts/incoming-trades}}
),

stored AS (
  {{> market/parts/stored-trades}}
),

trades AS (
  SELECT
    exchange, symbol, "timestamp", price, quantity, file_number,
    {{> market/parts/kind}} AS kind
  FROM incoming
  WHERE {{isNew}} AND {{trades}}
  UNION ALL
  SELECT
    exchange, symbol, "timestamp", price, quantity, -1,
    {{> market/parts/kind}}
  FROM stored
),

-- Within a minute one kind may end and the other begin, but they may not interleave.
aggregates_among_fills AS (
  SELECT 'aggregates' AS fault, exchange, symbol, min("timestamp") AS first_timestamp
  FROM trades
  GROUP BY exchange, symbol, "timestamp" / 60000000
  HAVING max(file_number) >= 0
    AND min("timestamp") FILTER (WHERE kind = 'aggregate') / 1000 <= max("timestamp") FILTER (WHERE kind <> 'aggregate') / 1000
    AND min("timestamp") FILTER (WHERE kind <> 'aggregate') / 1000 <= max("timestamp") FILTER (WHERE kind = 'aggregate') / 1000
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
