-- Keeps the rejected rows of a date. Rows read in place have no line, so they are numbered in order of their text.
MERGE INTO rejected_rows AS kept
USING (
  SELECT row_number() OVER (ORDER BY text, reason) AS line, reason, text
  FROM work_balances_transfers
  WHERE outcome = 'rejected'
) AS found
ON kept.pipeline = 'balances'
  AND kept."file" = {{file}}
  AND kept.line = found.line
  AND kept.reason = found.reason
  AND kept.text = found.text
WHEN NOT MATCHED THEN
  INSERT (pipeline, "file", line, reason, text, rejected_at)
  VALUES ('balances', {{file}}, found.line, found.reason, found.text, {{clock}})
