-- Each wallet's net change per token and day. A change of zero has no row.
-- No sum can outgrow its token's volume, so only the few tokens whose volume passes 38 digits need the wide sums.
WITH vast_tokens AS (
  SELECT token_address FROM work_balances_volumes WHERE is_approximate
),

plain_sums AS (
  SELECT token_address, wallet_address, block_date, sum(amount) AS daily_balance
  FROM (
    {{> balances/parts/legs}}
  ) AS legs
  WHERE token_address NOT IN (SELECT token_address FROM vast_tokens)
  GROUP BY token_address, wallet_address, block_date
),

wide_sums AS (
  SELECT
    token_address,
    wallet_address,
    block_date,
    sum({{low(amount)}}) AS low,
    sum({{high(amount)}}) AS high,
    array_agg(oversized) FILTER (WHERE oversized IS NOT NULL) AS oversized
  FROM (
    {{> balances/parts/legs}}
  ) AS legs
  WHERE token_address IN (SELECT token_address FROM vast_tokens)
  GROUP BY token_address, wallet_address, block_date
),

joined_sums AS (
  SELECT *, CASE WHEN oversized IS NULL THEN {{joined(high, low)}} END AS daily_balance
  FROM wide_sums
)

SELECT
  token_address,
  wallet_address,
  block_date,
  daily_balance,
  CAST(NULL AS double) AS approximate_daily_balance,
  FALSE AS is_approximate
FROM plain_sums
WHERE daily_balance <> 0
UNION ALL
SELECT
  token_address,
  wallet_address,
  block_date,
  daily_balance,
  CASE WHEN daily_balance IS NULL THEN coalesce({{netSum(oversized)}}, 0e0) + {{roughlyJoined(high, low)}} END,
  daily_balance IS NULL
FROM joined_sums
WHERE daily_balance IS DISTINCT FROM 0
