-- Each revised pair's balance before the first revised date: its current balance less the stored changes since.
SELECT
  token_address,
  wallet_address,
  {{dayBefore}} AS "date",
  {{joined(high, low)}} AS amount,
  CAST(NULL AS double) AS approximate_amount
FROM (
  SELECT token_address, wallet_address, sum({{high(amount)}}) AS high, sum({{low(amount)}}) AS low
  FROM (
    SELECT token_address, wallet_address, balance AS amount FROM {{current}}
    UNION ALL
    SELECT token_address, wallet_address, -daily_balance FROM {{daily}} WHERE block_date >= {{first}}
  ) AS backwards
  JOIN pairs USING (token_address, wallet_address)
  GROUP BY token_address, wallet_address
) AS sums
