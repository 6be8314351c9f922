-- In a lake without balances, the first date's changes are the current balances, and there is nothing to merge.
INSERT INTO {{current}} (wallet_address, token_address, as_of_date, balance, approximate_balance, is_approximate)
SELECT wallet_address, token_address, block_date, daily_balance, approximate_daily_balance, is_approximate
FROM work_balances_changes
WHERE NOT EXISTS (SELECT 1 FROM {{current}})
