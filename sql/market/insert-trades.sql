-- Adds the batch's new trades of up to 100 hours. A second run finds them there and adds nothing.
INSERT INTO gold_crypto_trades ({{> market/parts/trade-columns}})
SELECT {{> market/parts/trade-columns}}
FROM (
  {{> market/parts/incoming-trades}}
) AS incoming
WHERE "timestamp" >= {{from}} AND "timestamp" < {{to}}
  AND {{isNew}}
  AND NOT EXISTS (
    SELECT 1
    FROM (SELECT message_id FROM gold_crypto_trades WHERE {{trades}}) AS stored
    WHERE stored.message_id = incoming.message_id
  )
ORDER BY "timestamp", symbol {{keepOrder}}
