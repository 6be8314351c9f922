-- Iceberg time travel: bal_latest as it was at a moment of the last 30 days. Lengthen the interval to go
-- back, or use FOR VERSION AS OF with an id from "bal_latest$snapshots". This goes by when dumps were
-- loaded; the query "table on a day" goes by their dates, and reaches back for ever.
SELECT department, count(DISTINCT address_key) AS addresses
FROM bal_latest FOR TIMESTAMP AS OF (current_timestamp - INTERVAL '1' SECOND)
WHERE numero <> 99999
GROUP BY department
ORDER BY department
