-- Each wallet's net change per token and day. A change of zero has no row.
WITH legs AS (
  SELECT
    token_address,
    IF(is_inflow, to_address, from_address) AS wallet_address,
    block_date,
    IF(is_inflow, low, -low) AS low,
    IF(is_inflow, high, -high) AS high,
    IF(is_inflow, approximate_amount, -approximate_amount) AS oversized
  FROM (SELECT *, {{low(amount)}} AS low, {{high(amount)}} AS high FROM {{transfers}}) AS split
  CROSS JOIN (VALUES (TRUE), (FALSE)) AS sides (is_inflow)
),

sums AS (
  SELECT
    token_address,
    wallet_address,
    block_date,
    sum(low) AS low,
    sum(high) AS high,
    array_agg(oversized) FILTER (WHERE oversized IS NOT NULL) AS oversized
  FROM legs
  GROUP BY token_address, wallet_address, block_date
),

exact AS (
  SELECT *, CASE WHEN oversized IS NULL THEN {{joined(high, low)}} END AS daily_balance
  FROM sums
)

SELECT
  token_address,
  wallet_address,
  block_date,
  daily_balance,
  CASE WHEN daily_balance IS NULL THEN coalesce({{netSum(oversized)}}, 0e0) + {{roughlyJoined(high, low)}} END
    AS approximate_daily_balance,
  daily_balance IS NULL AS is_approximate
FROM exact
WHERE daily_balance IS DISTINCT FROM 0
