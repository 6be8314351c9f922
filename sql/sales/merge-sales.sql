-- Applies the batch's changes to the lines of these months.
MERGE INTO sales AS target
USING (SELECT * FROM work_sales_changes WHERE month IN ({{months}})) AS line
ON target.month IN ({{months}}) AND target.line_id = line.line_id
WHEN MATCHED AND line.is_superseded THEN DELETE
WHEN MATCHED THEN UPDATE SET sale_id = line.sale_id, product_name = line.product_name
WHEN NOT MATCHED AND NOT line.is_superseded THEN
  INSERT (line_id, sale_id, sold_at, day, month, product_id, product_name, quantity, price)
  VALUES (
    line.line_id, line.sale_id, line.sold_at, line.day, line.month,
    line.product_id, line.product_name, line.quantity, line.price
  )
