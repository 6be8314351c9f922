-- Dates of the batch that do not have as many changes, and as many running balances, as it worked out.
WITH tallies ("date", planned, changes, balances) AS (
  SELECT block_date, count(*), 0, 0 FROM work_balances_changes GROUP BY block_date
  UNION ALL
  SELECT block_date, 0, count(*), 0 FROM {{daily}} WHERE block_date IN ({{dates}}) GROUP BY block_date
  UNION ALL
  SELECT "date", 0, count(*), 0 FROM {{opening}} WHERE "date" IN ({{dates}}) GROUP BY "date"
  UNION ALL
  SELECT "date", 0, 0, count(*) FROM {{running}} WHERE "date" IN ({{dates}}) GROUP BY "date"
)

SELECT "date", sum(planned) AS planned, sum(changes) AS changes, sum(balances) AS balances
FROM tallies
GROUP BY "date"
HAVING sum(changes) <> sum(planned) OR sum(balances) <> sum(planned)
