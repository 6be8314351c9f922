-- The tokens with the most transfers over all the dates loaded.
SELECT token_address, CAST(sum(transfers) AS bigint) AS transfers, max(block_date) AS last_date
FROM {{volumes}}
GROUP BY token_address
ORDER BY 2 DESC, token_address
LIMIT {{limit}}
