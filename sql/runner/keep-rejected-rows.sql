-- Keeps a batch's rejected rows. Loading the same file again adds none.
MERGE INTO rejected_rows AS kept
USING (
  SELECT DISTINCT "file", line, reason, text
  FROM stg_rejected_rows
  WHERE batch = {{batch}}
) AS staged
ON kept.pipeline = {{pipeline}}
  AND kept."file" = staged."file"
  AND kept.line = staged.line
  AND kept.reason = staged.reason
  AND coalesce(kept.text, '') = coalesce(staged.text, '')
WHEN NOT MATCHED THEN
  INSERT (pipeline, "file", line, reason, text, rejected_at)
  VALUES ({{pipeline}}, staged."file", staged.line, staged.reason, staged.text, {{clock}})
