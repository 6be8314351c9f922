-- Tokens whose current balances, the zero address's included, do not add up to their opening balances.
-- A token with an approximate balance has no exact total, and is passed over.
WITH terms AS (
  SELECT token_address, balance AS amount FROM {{current}}
  UNION ALL
  SELECT token_address, -balance FROM {{opening}}
),

sums AS (
  SELECT token_address, sum({{high(amount)}}) AS high, sum({{low(amount)}}) AS low
  FROM terms
  GROUP BY token_address
  HAVING count(amount) = count(*)
)

SELECT token_address, {{roughlyJoined(high, low)}} AS surplus
FROM sums
WHERE {{joined(high, low)}} IS DISTINCT FROM 0
