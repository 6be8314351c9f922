-- The months that sold a product whose name the batch changes.
SELECT DISTINCT month
FROM work_sales_names
WHERE is_renamed
ORDER BY month
