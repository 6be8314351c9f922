-- The revised pairs' running balances. Approximate ones grow one day at a time from the last exact balance, just as
-- appending those days would have made them, so that the order of loading never shows in their last digits.
WITH approximate AS (
  SELECT
    *,
    coalesce(approximate_amount, {{asDouble(amount)}})
    + CASE WHEN row_number() OVER (PARTITION BY token_address, wallet_address ORDER BY "date") = 1
      THEN {{asDouble(coalesce(balance_before, 0))}} ELSE 0e0 END AS term
  FROM work_balances_steps
  WHERE is_approximate
),

terms_so_far AS (
  SELECT *, array_agg(term) OVER (PARTITION BY token_address, wallet_address ORDER BY "date") AS terms
  FROM approximate
)

SELECT wallet_address, token_address, "date", balance, CAST(NULL AS double) AS approximate_balance, is_approximate, is_last
FROM work_balances_steps
WHERE NOT is_approximate
UNION ALL
SELECT wallet_address, token_address, "date", NULL, {{sumInOrder(terms)}}, is_approximate, is_last
FROM terms_so_far
