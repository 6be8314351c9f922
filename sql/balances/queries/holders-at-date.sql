-- The wallets that held a token at the end of a UTC day, from the largest down, without the zero address.
WITH ranked AS (
  SELECT *, row_number() OVER (PARTITION BY wallet_address ORDER BY "date" DESC) AS recency
  FROM {{running}}
  WHERE token_address = lower({{token}}) AND wallet_address <> {{zeroAddress}} AND "date" <= {{day}}
)

SELECT wallet_address, balance, approximate_balance, is_approximate, "date" AS as_of_date
FROM ranked
WHERE recency = 1 AND (balance > 0 OR approximate_balance > 0)
ORDER BY coalesce(approximate_balance, {{asDouble(balance)}}) DESC, balance DESC, wallet_address
LIMIT {{limit}}
