-- Keys that have changed since a day, and whose rows in bal_latest are not those of their last change.
WITH last_changes AS (
  SELECT address_key AS changed_key, max(day) AS last_day
  FROM bal_diff
  WHERE day >= {{first_day}}
  GROUP BY address_key
),
both_sides AS (
  SELECT 1 AS surplus, {{compared}}
  FROM bal_latest
  JOIN last_changes ON address_key = changed_key
  UNION ALL
  SELECT -1, {{compared}}
  FROM bal_diff
  JOIN last_changes ON address_key = changed_key AND day = last_day
  WHERE day >= {{first_day}} AND op <> 'DELETE'
)
SELECT DISTINCT address_key
FROM both_sides
GROUP BY {{compared}}
HAVING sum(surplus) <> 0
