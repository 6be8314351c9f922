-- Adds the changes of a new last date, unless an earlier try has.
INSERT INTO {{daily}} (
  token_address, wallet_address, block_date, daily_balance, approximate_daily_balance, is_approximate
)
SELECT token_address, wallet_address, block_date, daily_balance, approximate_daily_balance, is_approximate
FROM work_balances_changes
WHERE NOT EXISTS (SELECT 1 FROM {{daily}} WHERE block_date = {{day}})
