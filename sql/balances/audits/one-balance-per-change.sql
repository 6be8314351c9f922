-- Dates of the batch that do not have as many changes, and as many running balances, as it worked out.
WITH sides AS (
  SELECT block_date AS "date", 'planned' AS side FROM work_balances_changes
  UNION ALL
  SELECT block_date, 'changes' FROM {{daily}} WHERE block_date IN ({{dates}})
  UNION ALL
  SELECT "date", 'changes' FROM {{opening}} WHERE "date" IN ({{dates}})
  UNION ALL
  SELECT "date", 'balances' FROM {{running}} WHERE "date" IN ({{dates}})
),

counts AS (
  SELECT
    "date",
    count(*) FILTER (WHERE side = 'planned') AS planned,
    count(*) FILTER (WHERE side = 'changes') AS changes,
    count(*) FILTER (WHERE side = 'balances') AS balances
  FROM sides
  GROUP BY "date"
)

SELECT * FROM counts WHERE changes <> planned OR balances <> planned
