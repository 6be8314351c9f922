-- Adds the dump's changes to bal_diff: new rows from the dump, deleted rows from bal_latest.
MERGE INTO bal_diff AS target
USING (
  WITH touched AS (
    SELECT address_key AS changed_key, op AS change FROM work_addresses_touched
  )
  SELECT change AS op, {{columns}}
  FROM stg_addresses
  JOIN touched ON address_key = changed_key
  WHERE batch = {{batch}} AND change IN ('INSERT', 'UPDATE')
  UNION ALL
  SELECT change, {{columns}}
  FROM bal_latest
  JOIN touched ON address_key = changed_key
  WHERE change = 'DELETE'
) AS incoming
ON target.day = {{day}} AND target.address_key = incoming.address_key
WHEN NOT MATCHED THEN
  INSERT (day, op, {{columns}})
  VALUES ({{day}}, incoming.op, {{incoming_columns}})
