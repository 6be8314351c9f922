SELECT count(DISTINCT address_key) AS key_count FROM {{addresses}}
