SELECT address_key, day, op
FROM bal_diff
WHERE day < {{day}} AND address_key IN (SELECT address_key FROM work_addresses_touched)
UNION ALL
SELECT changed_key, day, op
FROM work_addresses_changes
