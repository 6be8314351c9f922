SELECT address_key, numero, suffixe, voie_nom, commune_nom, department, "long", lat
FROM {{addresses}}
WHERE numero <> 99999
ORDER BY address_key, row_hash
LIMIT 5
