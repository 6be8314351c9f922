-- Counts changes that come one to a key.
SELECT
  count(*) FILTER (WHERE op = 'INSERT') AS inserted,
  count(*) FILTER (WHERE op = 'UPDATE') AS updated,
  count(*) FILTER (WHERE op = 'DELETE') AS deleted
FROM {{changes}}
