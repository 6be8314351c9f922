-- Tokens whose changes on a day do not cancel out: exactly, or where some are approximate, to within their rounding.
WITH sums AS (
  SELECT
    token_address,
    block_date,
    sum({{high(daily_balance)}}) AS high,
    sum({{low(daily_balance)}}) AS low,
    sum(approximate_daily_balance) AS approximate
  FROM {{daily}}
  GROUP BY token_address, block_date
)

SELECT token_address, block_date, {{roughlyJoined(high, low)}} + coalesce(approximate, 0e0) AS total
FROM sums
LEFT JOIN {{volumes}} AS moved USING (token_address, block_date)
WHERE CASE
  WHEN approximate IS NULL THEN {{joined(high, low)}} IS DISTINCT FROM 0
  ELSE abs({{roughlyJoined(high, low)}} + approximate) > 1e-9 * coalesce(approximate_volume, 0e0)
END
