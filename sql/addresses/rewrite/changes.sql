-- A key changes on each day when the rows that begin do not cancel the rows that end.
WITH edges AS (
  SELECT address_key, valid_from AS day, 1 AS row_change, CAST(row_hash AS decimal(38,0)) AS hash_change
  FROM work_addresses_spans
  UNION ALL
  SELECT address_key, valid_until, -1, -CAST(row_hash AS decimal(38,0))
  FROM work_addresses_spans
  WHERE valid_until < {{forever}}
),
days AS (
  SELECT
    address_key,
    day,
    sum(hash_change) AS hash_change,
    sum(row_change) AS row_change,
    sum(sum(row_change)) OVER (PARTITION BY address_key ORDER BY day) AS rows_after
  FROM edges
  GROUP BY address_key, day
)
SELECT
  address_key AS changed_key,
  day,
  CASE WHEN rows_after = 0 THEN 'DELETE' WHEN rows_after = row_change THEN 'INSERT' ELSE 'UPDATE' END AS op
FROM days
WHERE day >= {{day}} AND hash_change <> 0
