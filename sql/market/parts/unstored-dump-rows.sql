-- The dumps' rows of up to 100 hours, in order, less those that a first run of the statement has stored.
SELECT *
FROM stg_market_dumps AS dump
WHERE batch = {{batch}}
  AND "timestamp" >= {{from}} AND "timestamp" < {{to}}
  AND NOT EXISTS (
    SELECT 1
    FROM (SELECT "timestamp", trade_id FROM gold_crypto_trades WHERE {{trades}} AND exchange = {{exchange}}) AS stored
    WHERE stored."timestamp" = dump."timestamp" AND stored.trade_id = CAST(dump.trade_number AS varchar)
  )
ORDER BY "timestamp" {{keepOrder}}
