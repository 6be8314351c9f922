-- How much of each token moved on each day, and in which blocks.
WITH sums AS (
  SELECT
    token_address,
    block_date,
    count(*) AS transfers,
    sum({{low(amount)}}) AS low,
    sum({{high(amount)}}) AS high,
    array_agg(approximate_amount) FILTER (WHERE approximate_amount IS NOT NULL) AS oversized,
    min(block_number) AS first_block,
    max(block_number) AS last_block
  FROM {{transfers}} AS transfer
  GROUP BY token_address, block_date
),

exact AS (
  SELECT *, CASE WHEN oversized IS NULL THEN {{joined(high, low)}} END AS volume
  FROM sums
)

SELECT
  token_address,
  block_date,
  transfers,
  volume,
  CASE WHEN volume IS NULL THEN coalesce({{netSum(oversized)}}, 0e0) + {{roughlyJoined(high, low)}} END
    AS approximate_volume,
  volume IS NULL AS is_approximate,
  first_block,
  last_block
FROM exact
