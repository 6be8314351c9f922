-- Replaces all the rows of each touched key in one commit. A source row with a stale_key removes that key's rows;
-- one without matches nothing, and is inserted.
MERGE INTO bal_latest AS target
USING (
  SELECT address_key AS stale_key, {{no_columns}}
  FROM work_addresses_touched
  WHERE op <> 'HOLD' OR {{replaces_held}}
  UNION ALL
  SELECT NULL, {{columns}}
  FROM ({{current}})
) AS incoming
ON target.address_key = incoming.stale_key
WHEN MATCHED THEN DELETE
WHEN NOT MATCHED AND incoming.stale_key IS NULL THEN
  INSERT ({{columns}})
  VALUES ({{incoming_columns}})
