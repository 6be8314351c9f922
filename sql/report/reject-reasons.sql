-- The commonest reasons for rejecting a row. What follows a colon is the row's own value, and is left out.
WITH rejects AS (
  SELECT pipeline, split_part(reason, ': ', 1) AS reason, file, rejected_at
  FROM rejected_rows
)

SELECT
  pipeline,
  reason,
  count(*) AS row_count,
  max_by(file, (rejected_at, file)) AS latest_file,
  sum(count(*)) OVER () AS total
FROM rejects
GROUP BY pipeline, reason
ORDER BY 3 DESC, pipeline, reason
LIMIT {{limit}}
