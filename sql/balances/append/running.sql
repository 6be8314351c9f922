-- Records the balances that a new last date changed, unless an earlier try has.
INSERT INTO {{running}} (wallet_address, token_address, "date", balance, approximate_balance, is_approximate)
SELECT wallet_address, token_address, as_of_date, balance, approximate_balance, is_approximate
FROM {{current}}
WHERE as_of_date = {{day}}
  AND NOT EXISTS (SELECT 1 FROM {{running}} WHERE "date" = {{day}})
