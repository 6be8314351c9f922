-- Opening balances, as the change that takes each wallet from nothing to them.
SELECT
  token_address,
  wallet_address,
  {{day}} AS block_date,
  amount AS daily_balance,
  approximate_amount AS approximate_daily_balance,
  amount IS NULL AS is_approximate
FROM stg_opening_balances
WHERE batch = {{batch}} AND amount IS DISTINCT FROM 0
