SELECT {{columns}}
FROM bal_diff
WHERE day = {{day}}
  AND op <> 'DELETE'
  AND address_key IN (SELECT address_key FROM work_addresses_touched)
