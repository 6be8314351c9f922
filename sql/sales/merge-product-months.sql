-- Applies the batch's changes to the products of each month and their names.
MERGE INTO sales_product_months AS target
USING work_sales_names AS named
ON target.month = named.month AND target.product_id = named.product_id
WHEN MATCHED AND named.is_gone THEN DELETE
WHEN MATCHED THEN UPDATE SET
  name = named.name, line_name = named.line_name, line_has_price = named.line_has_price, line_sold_at = named.line_sold_at
WHEN NOT MATCHED AND NOT named.is_gone THEN
  INSERT (month, product_id, name, line_name, line_has_price, line_sold_at)
  VALUES (named.month, named.product_id, named.name, named.line_name, named.line_has_price, named.line_sold_at)
