-- The changes of the dump's day in its places, once it is loaded: those that stand, and its own.
SELECT DISTINCT address_key, op
FROM bal_diff
WHERE day = {{day}}
  AND {{in_scope}}
  AND address_key NOT IN (SELECT address_key FROM work_addresses_touched)
UNION ALL
{{fresh}}
