-- Keys that identify more than one row.
SELECT {{key}}, count(*) AS row_count
FROM {{table}}
GROUP BY {{key}}
HAVING count(*) > 1
