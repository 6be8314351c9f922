-- Keeps a batch's unreadable optional values. Loading the same file again adds none.
MERGE INTO rejected_values AS kept
USING (
  SELECT "file", line, column_name, value, min(reason) AS reason
  FROM stg_rejected_values
  WHERE batch = {{batch}}
  GROUP BY "file", line, column_name, value
) AS staged
ON kept.pipeline = {{pipeline}}
  AND kept."file" = staged."file"
  AND kept.line = staged.line
  AND kept.column_name = staged.column_name
  AND coalesce(kept.value, '') = coalesce(staged.value, '')
WHEN NOT MATCHED THEN
  INSERT (pipeline, "file", line, column_name, value, reason, rejected_at)
  VALUES ({{pipeline}}, staged."file", staged.line, staged.column_name, staged.value, staged.reason, {{clock}})
