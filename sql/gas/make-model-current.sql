-- Adds a model unless it is there, and in the same commit makes it the only current one.
MERGE INTO gas_models AS kept
USING (
  WITH model ({{columns}}) AS (
    VALUES {{rows}}
  ),

  versions AS (
    SELECT model_version FROM model
    UNION
    SELECT model_version FROM gas_models WHERE is_current
  )

  SELECT versions.model_version AS affected_version, model.*
  FROM versions
  CROSS JOIN model
) AS trained
ON kept.model_version = trained.affected_version
WHEN MATCHED AND kept.is_current <> (kept.model_version = trained.model_version) THEN
  UPDATE SET is_current = (kept.model_version = trained.model_version)
WHEN NOT MATCHED THEN
  INSERT ({{columns}})
  VALUES ({{trained_columns}})
