-- The tokens that a wallet held at the end of a UTC day, in raw units.
WITH ranked AS (
  SELECT *, row_number() OVER (PARTITION BY token_address ORDER BY "date" DESC) AS recency
  FROM {{running}}
  WHERE wallet_address = lower({{wallet}}) AND "date" <= {{day}}
)

SELECT token_address, balance, approximate_balance, is_approximate, "date" AS as_of_date
FROM ranked
WHERE recency = 1 AND (is_approximate OR balance <> 0)
ORDER BY token_address
