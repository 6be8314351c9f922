-- The rows of one day, for the keys that have a change between two days.
SELECT {{columns}}
FROM {{addresses}}
WHERE address_key IN (SELECT address_key FROM bal_diff WHERE day > {{earlier}} AND day <= {{later}})
