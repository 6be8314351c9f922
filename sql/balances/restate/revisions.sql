-- The changes that are new, different or gone.
SELECT
  token_address,
  wallet_address,
  block_date,
  staged.daily_balance,
  staged.approximate_daily_balance,
  staged.is_approximate,
  staged.is_approximate IS NULL AS is_removed
FROM work_balances_changes AS staged
FULL JOIN (
  {{stored}}
) AS stored USING (token_address, wallet_address, block_date)
WHERE staged.daily_balance IS DISTINCT FROM stored.daily_balance
  OR staged.approximate_daily_balance IS DISTINCT FROM stored.approximate_daily_balance
