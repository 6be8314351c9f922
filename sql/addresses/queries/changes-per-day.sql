-- How many addresses were inserted, updated and deleted each day.
SELECT
  day,
  count(DISTINCT address_key) FILTER (WHERE op = 'INSERT') AS inserted,
  count(DISTINCT address_key) FILTER (WHERE op = 'UPDATE') AS updated,
  count(DISTINCT address_key) FILTER (WHERE op = 'DELETE') AS deleted
FROM bal_diff
WHERE day >= {{day}}
GROUP BY day
ORDER BY day
