-- A touched key whose change cannot simply be appended: it has one on this day already, or rows in other places.
WITH elsewhere AS (
  SELECT address_key FROM bal_diff WHERE day = {{day}}
  UNION ALL
  SELECT address_key FROM bal_latest WHERE NOT ({{in_scope}})
)
SELECT address_key
FROM elsewhere
WHERE address_key IN (SELECT address_key FROM work_addresses_touched)
LIMIT 1
