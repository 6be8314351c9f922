-- Adds the batch's new trades of up to 100 hours. A second run finds them there and adds nothing.
INSERT INTO gold_crypto_trades ({{> market/parts/trade-columns}})
SELECT {{> market/parts/trade-columns}}
FROM (
  {{> market/parts/incoming-trades}}
) AS incoming
LEFT JOIN (SELECT message_id AS stored_id FROM gold_crypto_trades WHERE {{trades}}) AS stored ON message_id = stored_id
WHERE "timestamp" >= {{from}} AND "timestamp" < {{to}}
  AND {{isNew}}
  AND stored_id IS NULL
ORDER BY "timestamp", symbol {{keepOrder}}
