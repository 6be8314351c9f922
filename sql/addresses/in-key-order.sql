SELECT {{columns}}
FROM {{addresses}}
ORDER BY address_key, row_hash
