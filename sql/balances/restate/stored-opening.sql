-- The stored opening balances, which new ones replace whatever their date.
SELECT
  token_address,
  wallet_address,
  "date" AS block_date,
  balance AS daily_balance,
  approximate_balance AS approximate_daily_balance
FROM {{opening}}
