-- Five of the balances that changed on a date.
SELECT wallet_address, token_address, "date", balance, approximate_balance
FROM {{running}}
WHERE "date" = {{day}} AND wallet_address <> {{zeroAddress}}
ORDER BY wallet_address, token_address
LIMIT 5
