-- The exact running balances of the revised pairs, from where they stood before the first revised date.
-- From its first balance that does not fit, a pair is approximate.
WITH pairs AS (
  SELECT DISTINCT token_address, wallet_address FROM work_balances_revisions
),

starts AS (
  {{starts}}
),

changes AS (
  SELECT token_address, wallet_address, block_date, daily_balance, approximate_daily_balance
  FROM work_balances_changes
  UNION ALL
  SELECT token_address, wallet_address, block_date, daily_balance, approximate_daily_balance
  FROM {{daily}}
  WHERE block_date >= {{first}} AND block_date NOT IN ({{dates}})
),

terms AS (
  SELECT token_address, wallet_address, "date", amount, approximate_amount FROM starts
  UNION ALL
  SELECT token_address, wallet_address, block_date, daily_balance, approximate_daily_balance
  FROM changes
  JOIN pairs USING (token_address, wallet_address)
  WHERE block_date >= {{first}}
),

sums AS (
  SELECT
    *,
    sum({{high(amount)}}) OVER (PARTITION BY token_address, wallet_address ORDER BY "date") AS high,
    sum({{low(amount)}}) OVER (PARTITION BY token_address, wallet_address ORDER BY "date") AS low
  FROM terms
),

totals AS (
  SELECT *, CASE WHEN amount IS NOT NULL THEN {{joined(high, low)}} END AS balance
  FROM sums
)

SELECT
  token_address,
  wallet_address,
  "date",
  amount,
  approximate_amount,
  balance,
  lag(balance) OVER (PARTITION BY token_address, wallet_address ORDER BY "date") AS balance_before,
  sum(IF(balance IS NULL, 1, 0)) OVER (PARTITION BY token_address, wallet_address ORDER BY "date") > 0
    AS is_approximate,
  lead("date") OVER (PARTITION BY token_address, wallet_address ORDER BY "date") IS NULL AS is_last
FROM totals
