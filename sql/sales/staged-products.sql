-- The batch's products, each as its last file names it.
SELECT product_id, max_by(name, load_order) AS name
FROM stg_products
WHERE batch = {{batch}}
GROUP BY product_id
