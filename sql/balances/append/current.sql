-- Adds the changes of a new last date to the current balances. A row that is as of that date already has its change.
-- A balance that has become approximate stays so.
MERGE INTO {{current}} AS held
USING work_balances_changes AS moved
ON held.wallet_address = moved.wallet_address AND held.token_address = moved.token_address
WHEN MATCHED AND held.as_of_date < {{day}} THEN
  UPDATE SET
    as_of_date = {{day}},
    balance = try(held.balance + moved.daily_balance),
    approximate_balance = CASE WHEN try(held.balance + moved.daily_balance) IS NULL THEN
      coalesce(held.approximate_balance, {{asDouble(held.balance)}})
      + coalesce(moved.approximate_daily_balance, {{asDouble(moved.daily_balance)}})
    END,
    is_approximate = try(held.balance + moved.daily_balance) IS NULL
WHEN NOT MATCHED THEN
  INSERT (wallet_address, token_address, as_of_date, balance, approximate_balance, is_approximate)
  VALUES (
    moved.wallet_address, moved.token_address, {{day}}, moved.daily_balance, moved.approximate_daily_balance,
    moved.is_approximate
  )
