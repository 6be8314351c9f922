-- Adds one market's dumps, all of whose trades are new. They are sorted before they are widened, which is faster.
INSERT INTO gold_crypto_trades ({{> market/parts/trade-columns}})
SELECT {{> market/parts/trade-columns}}
FROM (
  {{> market/parts/incoming-trades}}
) AS incoming
