-- The 20 departments with the most addresses.
SELECT department, count(DISTINCT address_key) AS addresses
FROM {{addresses}}
WHERE numero <> 99999
GROUP BY department
ORDER BY addresses DESC, department
LIMIT 20
