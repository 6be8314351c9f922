WITH last_changes AS (
  SELECT address_key AS changed_key, max(day) AS last_day
  FROM bal_diff
  WHERE day <= {{day}}
  GROUP BY address_key
)
SELECT {{columns}}
FROM bal_diff
JOIN last_changes ON address_key = changed_key AND day = last_day
WHERE day <= {{day}} AND op <> 'DELETE'
