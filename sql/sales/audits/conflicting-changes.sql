-- Sales that the batch would write twice, or write without a value that the report needs.
SELECT coalesce(sale_id, line_id) AS id, count(*) AS line_count
FROM work_sales_changes
WHERE NOT is_superseded
GROUP BY coalesce(sale_id, line_id)
HAVING count(*) > 1 OR bool_or(day IS NULL OR product_id IS NULL OR quantity IS NULL OR price IS NULL)
