-- The 10 communes with the most addresses. They are told apart by code, since one commune can be spelled two ways
-- and two can share a name; the name counts only where a dump gives no code.
WITH spellings AS (
  SELECT department, commune_insee, commune_nom, count(DISTINCT address_key) AS addresses
  FROM {{addresses}}
  WHERE numero <> 99999
  GROUP BY department, commune_insee, commune_nom
)
SELECT
  commune_insee,
  min_by(commune_nom, (-addresses, coalesce(commune_nom, ''))) AS commune_nom,
  department,
  sum(addresses) AS addresses
FROM spellings
GROUP BY department, commune_insee, coalesce(commune_insee, commune_nom)
ORDER BY 4 DESC, 1, 2
LIMIT 10
