-- Pairs whose current balance is not their last running balance.
WITH ranked AS (
  SELECT *, row_number() OVER (PARTITION BY token_address, wallet_address ORDER BY "date" DESC) AS recency
  FROM {{running}}
)

SELECT token_address, wallet_address, held.as_of_date, held.balance, latest."date", latest.balance AS running_balance
FROM {{current}} AS held
FULL JOIN (SELECT * FROM ranked WHERE recency = 1) AS latest USING (token_address, wallet_address)
WHERE held.as_of_date IS DISTINCT FROM latest."date"
  OR held.balance IS DISTINCT FROM latest.balance
  OR held.approximate_balance IS DISTINCT FROM latest.approximate_balance
