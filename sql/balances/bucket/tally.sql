-- How many of the date's rows had each outcome.
SELECT outcome, count(*) AS row_count, min(reason) AS reason
FROM work_balances_transfers
GROUP BY outcome
