-- The tokens that a wallet holds now, in raw units.
SELECT token_address, balance, approximate_balance, is_approximate, as_of_date
FROM {{current}}
WHERE wallet_address = lower({{wallet}}) AND (is_approximate OR balance <> 0)
ORDER BY token_address
