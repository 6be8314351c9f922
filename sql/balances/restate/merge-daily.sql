-- Applies the revisions of these dates to the daily changes, in one commit.
MERGE INTO {{daily}} AS stored
USING (SELECT * FROM work_balances_revisions WHERE block_date IN ({{dates}})) AS revision
ON stored.block_date IN ({{dates}})
  AND stored.block_date = revision.block_date
  AND stored.token_address = revision.token_address
  AND stored.wallet_address = revision.wallet_address
WHEN MATCHED AND revision.is_removed THEN DELETE
WHEN MATCHED THEN
  UPDATE SET
    daily_balance = revision.daily_balance,
    approximate_daily_balance = revision.approximate_daily_balance,
    is_approximate = revision.is_approximate
WHEN NOT MATCHED AND NOT revision.is_removed THEN
  INSERT (token_address, wallet_address, block_date, daily_balance, approximate_daily_balance, is_approximate)
  VALUES (
    revision.token_address, revision.wallet_address, revision.block_date, revision.daily_balance,
    revision.approximate_daily_balance, revision.is_approximate
  )
