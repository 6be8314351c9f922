-- The 10 street names that the most addresses bear.
SELECT voie_nom, count(DISTINCT address_key) AS addresses
FROM {{addresses}}
WHERE numero <> 99999 AND voie_nom IS NOT NULL
GROUP BY voie_nom
ORDER BY addresses DESC, voie_nom
LIMIT 10
