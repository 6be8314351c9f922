-- A few of an audit's offending rows, and how many there are in all.
SELECT offender.*, count(*) OVER () AS offender_count
FROM (
{{audit}}
) AS offender
LIMIT 3
