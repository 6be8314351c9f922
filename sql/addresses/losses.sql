-- For each department in the dump's scope, how many addresses it has and how many the dump would delete.
WITH deleted AS (
  SELECT address_key AS deleted_key
  FROM work_addresses_touched
  WHERE op = 'DELETE'
),
stored_keys AS (
  SELECT DISTINCT department, address_key
  FROM {{stored}}
  WHERE {{in_scope}}
)
SELECT department, count(deleted_key) AS deleted, count(*) AS stored
FROM stored_keys
LEFT JOIN deleted ON address_key = deleted_key
GROUP BY department
ORDER BY deleted DESC, department
