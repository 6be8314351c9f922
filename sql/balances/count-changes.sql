-- How many balances the batch changes on each date.
SELECT block_date, count(*) AS changes, count(*) FILTER (WHERE is_approximate) AS approximate
FROM work_balances_changes
GROUP BY block_date
