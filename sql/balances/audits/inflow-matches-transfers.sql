-- Tokens whose net inflow on a day of the batch is not what the transfers say. Over all wallets it is zero in any
-- case, so it is taken over half of them: the addresses from 0x8 on. A half with an approximate change is passed over.
WITH terms AS (
  SELECT token_address, block_date, daily_balance AS amount
  FROM work_balances_changes
  WHERE wallet_address >= '0x8'
  UNION ALL
  SELECT token_address, block_date, IF(to_address >= '0x8', -amount, amount)
  FROM {{transfers}} AS transfer
  WHERE (to_address >= '0x8') <> (from_address >= '0x8')
),

sums AS (
  SELECT token_address, block_date, sum({{high(amount)}}) AS high, sum({{low(amount)}}) AS low
  FROM terms
  GROUP BY token_address, block_date
  HAVING count(amount) = count(*)
)

SELECT token_address, block_date, {{roughlyJoined(high, low)}} AS surplus
FROM sums
WHERE {{joined(high, low)}} IS DISTINCT FROM 0
