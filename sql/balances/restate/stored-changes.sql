-- The stored changes that a load of these dates replaces.
SELECT token_address, wallet_address, block_date, daily_balance, approximate_daily_balance
FROM {{daily}}
WHERE block_date IN ({{dates}})
