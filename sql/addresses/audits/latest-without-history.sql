-- Current addresses of which bal_diff knows nothing.
SELECT DISTINCT latest.address_key
FROM bal_latest AS latest
LEFT JOIN bal_diff AS change ON change.address_key = latest.address_key
WHERE change.address_key IS NULL
