-- The products sold in one month, written YYYY-MM, that no products file and no sales line names.
SELECT product_id
FROM sales_product_months
WHERE month = {{month}} AND name IS NULL
ORDER BY product_id
