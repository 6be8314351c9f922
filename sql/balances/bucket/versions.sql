-- Which of these dates the bucket has rows for, each with text that changes when its files are rewritten.
SELECT "date", {{filesVersion(delivered)}} AS version
FROM {{source}} AS delivered
WHERE "date" IN ({{dates}})
GROUP BY "date"
