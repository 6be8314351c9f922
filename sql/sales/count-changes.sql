-- The months that the batch changes, with the new and the corrected sales of each.
SELECT
  month,
  count(*) FILTER (WHERE NOT is_superseded AND NOT is_known) AS inserted,
  count(*) FILTER (WHERE NOT is_superseded AND is_known) AS updated
FROM work_sales_changes
GROUP BY month
ORDER BY month
