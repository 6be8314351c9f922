-- How many addresses there are. Number 99999 marks a street or place without any.
SELECT count(DISTINCT address_key) AS total
FROM {{addresses}}
WHERE numero <> 99999
