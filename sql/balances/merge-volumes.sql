-- Replaces the volumes of these dates, in one commit.
MERGE INTO {{volumes}} AS stored
USING (
  SELECT token_address, block_date, transfers, volume, approximate_volume, is_approximate
  FROM (SELECT * FROM work_balances_volumes WHERE block_date IN ({{dates}})) AS staged
  FULL JOIN (SELECT token_address, block_date FROM {{volumes}} WHERE block_date IN ({{dates}})) AS earlier
    USING (token_address, block_date)
) AS staged
ON stored.block_date IN ({{dates}})
  AND stored.block_date = staged.block_date
  AND stored.token_address = staged.token_address
WHEN MATCHED AND staged.transfers IS NULL THEN DELETE
WHEN MATCHED AND (
  stored.transfers <> staged.transfers
  OR stored.volume IS DISTINCT FROM staged.volume
  OR stored.approximate_volume IS DISTINCT FROM staged.approximate_volume
) THEN
  UPDATE SET
    transfers = staged.transfers,
    volume = staged.volume,
    approximate_volume = staged.approximate_volume,
    is_approximate = staged.is_approximate
WHEN NOT MATCHED THEN
  INSERT (token_address, block_date, transfers, volume, approximate_volume, is_approximate)
  VALUES (
    staged.token_address, staged.block_date, staged.transfers, staged.volume, staged.approximate_volume,
    staged.is_approximate
  )
