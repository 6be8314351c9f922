-- Each revised pair's last running balance before the first revised date.
SELECT token_address, wallet_address, "date", balance AS amount, approximate_balance AS approximate_amount
FROM (
  SELECT
    token_address,
    wallet_address,
    "date",
    balance,
    approximate_balance,
    row_number() OVER (PARTITION BY token_address, wallet_address ORDER BY "date" DESC) AS recency
  FROM {{running}} AS earlier
  JOIN pairs USING (token_address, wallet_address)
  WHERE "date" < {{first}}
) AS ranked
WHERE recency = 1
