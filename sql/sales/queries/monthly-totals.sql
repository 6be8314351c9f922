-- Sales, units and the best-selling product of each month.
WITH product_totals AS (
  SELECT month, product_id, product, sum(sale) AS sale, sum(quantity) AS quantity
  FROM sales_report
  GROUP BY month, product_id, product
)

SELECT month, sum(sale) AS sale, sum(quantity) AS quantity, max_by(product, (sale, product)) AS top_product
FROM product_totals
GROUP BY month
ORDER BY month
