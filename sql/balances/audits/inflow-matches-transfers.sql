-- Tokens of which the wallets received, on a day of the batch, another amount than its transfers carry.
WITH received AS (
  SELECT token_address, block_date, sum(inflow_checksum) AS inflow
  FROM work_balances_changes
  GROUP BY token_address, block_date
)

SELECT token_address, block_date, inflow, checksum AS transferred
FROM received
FULL JOIN work_balances_volumes USING (token_address, block_date)
WHERE inflow IS DISTINCT FROM checksum
