-- The dates on which a running balance may change.
SELECT "date" FROM work_balances_running WHERE "date" >= {{first}}
UNION
SELECT block_date FROM work_balances_revisions
ORDER BY 1
