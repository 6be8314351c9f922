-- Running balances that are not the balance before plus the day's change, and changes without a running balance.
WITH changes AS (
  SELECT token_address, wallet_address, block_date AS "date", daily_balance AS amount, approximate_daily_balance AS rough
  FROM {{daily}}
  UNION ALL
  SELECT token_address, wallet_address, "date", balance, approximate_balance
  FROM {{opening}}
),

steps AS (
  SELECT
    *,
    lag(balance, 1, 0) OVER (PARTITION BY token_address, wallet_address ORDER BY "date") AS balance_before,
    lag(approximate_balance) OVER (PARTITION BY token_address, wallet_address ORDER BY "date") AS rough_before
  FROM {{running}}
)

SELECT token_address, wallet_address, "date", balance_before, amount AS daily_balance, balance
FROM steps
FULL JOIN changes USING (token_address, wallet_address, "date")
WHERE (amount IS NULL AND rough IS NULL)
  OR is_approximate IS DISTINCT FROM (balance IS NULL)
  OR balance IS DISTINCT FROM try(balance_before + amount)
  OR approximate_balance IS DISTINCT FROM CASE WHEN balance IS NULL THEN
    coalesce(rough_before, {{asDouble(balance_before)}}) + coalesce(rough, {{asDouble(amount)}})
  END
