-- Ids with more than one line: a correction has left the old version behind.
SELECT sale_id, count(*) AS line_count
FROM sales
WHERE sale_id IS NOT NULL
GROUP BY sale_id
HAVING count(*) > 1
