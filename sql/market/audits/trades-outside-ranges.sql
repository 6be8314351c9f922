-- Hours with trades that market_trade_ranges does not cover, where a load could miss a repeat. A backfill mends them.
WITH computed AS (
  {{> market/parts/ranges}}
)

SELECT exchange, symbol, exchange_date, exchange_hour, kind
FROM computed
LEFT JOIN market_trade_ranges AS stored USING (exchange, symbol, exchange_date, exchange_hour, kind)
WHERE NOT coalesce(
  stored.first_timestamp <= computed.first_timestamp
    AND stored.last_timestamp >= computed.last_timestamp
    AND (computed.least_id IS NULL OR (stored.least_id <= computed.least_id AND stored.greatest_id >= computed.greatest_id)),
  FALSE
)
