-- Each wallet's current balances as one map from token to amount. An approximate balance is NULL in the map.
SELECT wallet_address, max(as_of_date) AS as_of_date, map_agg(token_address, balance) AS balances_map
FROM {{current}}
WHERE is_approximate OR balance <> 0
GROUP BY wallet_address
