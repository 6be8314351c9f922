-- A key has one change a day, and that is an INSERT exactly when the key is new or was last deleted.
WITH daily AS (
  SELECT address_key, day, min(op) AS op, max(op) AS other_op
  FROM {{changes}}
  GROUP BY address_key, day
),
sequenced AS (
  SELECT daily.*, lag(op) OVER (PARTITION BY address_key ORDER BY day) AS previous_op
  FROM daily
)
SELECT address_key, day, op, previous_op
FROM sequenced
WHERE op <> other_op OR (op = 'INSERT') <> (coalesce(previous_op, 'DELETE') = 'DELETE')
