-- How many transfers the batch has on each date, and from which blocks.
SELECT
  block_date,
  CAST(sum(transfers) AS bigint) AS transfers,
  min(first_block) AS first_block,
  max(last_block) AS last_block
FROM work_balances_volumes
GROUP BY block_date
