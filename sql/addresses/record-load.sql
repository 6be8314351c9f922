-- Records the places that the dump covered.
MERGE INTO bal_loads AS target
USING (SELECT place FROM stg_address_places WHERE batch = {{batch}}) AS incoming
ON target.day = {{day}} AND target.scope = {{scope}} AND target.place = incoming.place
WHEN MATCHED AND target.keyed_by <> {{keyed_by}} THEN UPDATE SET keyed_by = {{keyed_by}}
WHEN NOT MATCHED THEN
  INSERT (day, scope, place, keyed_by)
  VALUES ({{day}}, {{scope}}, incoming.place, {{keyed_by}})
