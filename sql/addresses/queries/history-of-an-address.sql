-- Every change to one address. Keys are in lower case.
SELECT day, op, {{columns}}
FROM bal_diff
WHERE address_key = {{key}}
ORDER BY day, row_hash
