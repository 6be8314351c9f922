-- Replaces the touched keys' changes on these days in one commit. A source row with a stale_key removes that key's
-- changes; one without matches nothing, and is inserted.
MERGE INTO bal_diff AS target
USING (
  SELECT address_key AS stale_key, NULL AS day, NULL AS op, {{no_columns}}
  FROM work_addresses_touched
  UNION ALL
  SELECT NULL, day, op, {{columns}}
  FROM work_addresses_changes
  JOIN work_addresses_spans ON address_key = changed_key
  WHERE day IN ({{days}})
    AND CASE op WHEN 'DELETE' THEN valid_until = day ELSE valid_from <= day AND day < valid_until END
) AS incoming
ON target.day IN ({{days}}) AND target.address_key = incoming.stale_key
WHEN MATCHED THEN DELETE
WHEN NOT MATCHED AND incoming.stale_key IS NULL THEN
  INSERT (day, op, {{columns}})
  VALUES (incoming.day, incoming.op, {{incoming_columns}})
