-- Products that the report shows under another name than the products files, or else all their lines, give them.
WITH line_names AS (
  SELECT product_id, max_by(product_name, (price <> 0, sold_at, product_name)) AS name
  FROM sales
  WHERE product_name IS NOT NULL
  GROUP BY product_id
),

shown AS (
  SELECT DISTINCT product_id, product FROM sales_report
)

SELECT shown.product_id, shown.product, coalesce(products.name, line_names.name) AS name
FROM shown
LEFT JOIN products ON products.product_id = shown.product_id
LEFT JOIN line_names ON line_names.product_id = shown.product_id
WHERE shown.product IS DISTINCT FROM coalesce(products.name, line_names.name, shown.product_id)
