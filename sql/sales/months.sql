-- The months that have sales, latest first.
SELECT DISTINCT month
FROM sales_product_months
ORDER BY month DESC
