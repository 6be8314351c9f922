-- Renames products in months whose sales have not changed, without reading those sales.
MERGE INTO sales_report AS target
USING (SELECT * FROM work_sales_names WHERE is_renamed AND month IN ({{months}})) AS named
ON target.month IN ({{months}}) AND target.month = named.month AND target.product_id = named.product_id
WHEN MATCHED THEN UPDATE SET product = coalesce(named.name, named.product_id)
