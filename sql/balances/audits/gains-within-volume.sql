-- Tokens of which the wallets gained more on a day than was transferred.
WITH gains AS (
  SELECT token_address, block_date, sum({{high(daily_balance)}}) AS high, sum({{low(daily_balance)}}) AS low
  FROM {{daily}}
  WHERE daily_balance > 0
  GROUP BY token_address, block_date
),

totals AS (
  SELECT token_address, block_date, {{joined(high, low)}} AS gained
  FROM gains
)

SELECT token_address, block_date, gained, volume
FROM totals
LEFT JOIN {{volumes}} AS moved USING (token_address, block_date)
WHERE NOT coalesce(moved.is_approximate OR gained <= volume, FALSE)
