-- The dumps' rows of up to 100 hours, in order, less those that a first run of the statement has stored.
SELECT dump.*
FROM stg_market_dumps AS dump
LEFT JOIN (
  SELECT "timestamp" AS stored_timestamp, try_cast(trade_id AS bigint) AS stored_number
  FROM gold_crypto_trades
  WHERE {{trades}} AND exchange = {{exchange}}
) AS stored ON "timestamp" = stored_timestamp AND trade_number = stored_number
WHERE batch = {{batch}}
  AND "timestamp" >= {{from}} AND "timestamp" < {{to}}
  AND stored_number IS NULL
ORDER BY "timestamp" {{keepOrder}}
