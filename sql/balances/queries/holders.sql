-- The wallets that hold a token now, from the largest down, without the zero address.
SELECT wallet_address, balance, approximate_balance, is_approximate, as_of_date
FROM {{current}}
WHERE token_address = lower({{token}})
  AND wallet_address <> {{zeroAddress}}
  AND (balance > 0 OR approximate_balance > 0)
ORDER BY coalesce(approximate_balance, {{asDouble(balance)}}) DESC, balance DESC, wallet_address
LIMIT {{limit}}
