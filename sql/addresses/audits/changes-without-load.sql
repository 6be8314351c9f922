-- Days that have changes, though no dump is recorded for them.
SELECT day FROM bal_diff
EXCEPT
SELECT day FROM bal_loads
