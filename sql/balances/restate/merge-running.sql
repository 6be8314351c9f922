-- Writes the revised pairs' running balances on these dates, and removes those whose change is gone.
MERGE INTO {{running}} AS stored
USING (
  SELECT wallet_address, token_address, "date", balance, approximate_balance, is_approximate, FALSE AS is_removed
  FROM work_balances_running
  WHERE "date" IN ({{dates}})
  UNION ALL
  SELECT wallet_address, token_address, block_date, NULL, NULL, NULL, TRUE
  FROM work_balances_revisions
  WHERE is_removed AND block_date IN ({{dates}})
) AS restated
ON stored."date" IN ({{dates}})
  AND stored."date" = restated."date"
  AND stored.wallet_address = restated.wallet_address
  AND stored.token_address = restated.token_address
WHEN MATCHED AND restated.is_removed THEN DELETE
WHEN MATCHED AND (
  stored.balance IS DISTINCT FROM restated.balance
  OR stored.approximate_balance IS DISTINCT FROM restated.approximate_balance
) THEN
  UPDATE SET
    balance = restated.balance,
    approximate_balance = restated.approximate_balance,
    is_approximate = restated.is_approximate
WHEN NOT MATCHED AND NOT restated.is_removed THEN
  INSERT (wallet_address, token_address, "date", balance, approximate_balance, is_approximate)
  VALUES (
    restated.wallet_address, restated.token_address, restated."date", restated.balance,
    restated.approximate_balance, restated.is_approximate
  )
