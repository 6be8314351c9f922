-- Makes each revised pair's last running balance its current one, and removes a pair that has none left.
MERGE INTO {{current}} AS held
USING (
  SELECT wallet_address, token_address, "date", balance, approximate_balance, is_approximate
  FROM (SELECT * FROM work_balances_running WHERE is_last) AS latest
  FULL JOIN (SELECT DISTINCT wallet_address, token_address FROM work_balances_revisions WHERE is_removed) AS removed
    USING (wallet_address, token_address)
) AS restated
ON held.wallet_address = restated.wallet_address AND held.token_address = restated.token_address
WHEN MATCHED AND restated."date" IS NULL THEN DELETE
WHEN MATCHED THEN
  UPDATE SET
    as_of_date = restated."date",
    balance = restated.balance,
    approximate_balance = restated.approximate_balance,
    is_approximate = restated.is_approximate
WHEN NOT MATCHED AND restated."date" IS NOT NULL THEN
  INSERT (wallet_address, token_address, as_of_date, balance, approximate_balance, is_approximate)
  VALUES (
    restated.wallet_address, restated.token_address, restated."date", restated.balance,
    restated.approximate_balance, restated.is_approximate
  )
