-- The lines that the batch adds to sales, takes from it, or gives a name or an id.
-- A line is its content, so a corrected sale is one line deleted and another inserted, in whatever month.
WITH staged AS (
  SELECT
    line_id, sale_id, CAST(sold_at AS timestamp(6)) AS sold_at, day, month, product_id, product_name, quantity, price,
    load_order
  FROM stg_sales
  WHERE batch = {{batch}}
),

stored AS (
  SELECT line_id, sale_id, sold_at, day, month, product_id, product_name, quantity, price, 0 AS load_order
  FROM sales
  WHERE {{in_months}}
    AND (line_id IN (SELECT line_id FROM staged) OR sale_id IN (SELECT sale_id FROM staged WHERE sale_id IS NOT NULL))
),

versions AS (
  SELECT
    *,
    line_id <> max_by(line_id, load_order) OVER (PARTITION BY coalesce(sale_id, line_id)) AS is_superseded,
    min(load_order) OVER (PARTITION BY coalesce(sale_id, line_id)) = 0 AS is_known
  FROM (SELECT * FROM stored UNION ALL SELECT * FROM staged) AS both_sides
),

lines AS (
  SELECT
    line_id, sold_at, day, month, product_id, quantity, price,
    max_by(sale_id, load_order) FILTER (WHERE sale_id IS NOT NULL) AS sale_id,
    max_by(product_name, load_order) FILTER (WHERE product_name IS NOT NULL) AS product_name,
    max(sale_id) FILTER (WHERE load_order = 0) AS stored_sale_id,
    max(product_name) FILTER (WHERE load_order = 0) AS stored_name,
    min(load_order) = 0 AS is_stored,
    bool_or(is_superseded) AS is_superseded,
    bool_or(is_known) AS is_known
  FROM versions
  GROUP BY line_id, sold_at, day, month, product_id, quantity, price
)

SELECT line_id, sale_id, sold_at, day, month, product_id, product_name, quantity, price, is_superseded, is_known
FROM lines
WHERE CASE
  WHEN is_superseded THEN is_stored
  ELSE NOT is_stored OR sale_id IS DISTINCT FROM stored_sale_id OR product_name IS DISTINCT FROM stored_name
END
