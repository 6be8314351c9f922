-- One date of the bucket's logs. Those that move tokens are ERC-20 transfers, and WETH's deposits and withdrawals,
-- which count as mints and burns. An NFT's Transfer has a fourth topic in place of data, and is skipped.
-- A deposit whose contract cannot be read may be WETH's, so it goes on to be rejected.
WITH events AS (
  SELECT
    *,
    lower(data) AS word,
    CASE
      WHEN try(topics[4]) IS NOT NULL THEN NULL
      WHEN try(topics[3]) IS NOT NULL THEN CASE WHEN lower(topics[1]) = {{transfer}} THEN 'transfer' END
      WHEN try(topics[2]) IS NULL THEN NULL
      WHEN lower(topics[1]) NOT IN ({{deposit}}, {{withdrawal}}) THEN NULL
      WHEN regexp_like(lower(address), {{addressPattern}}) AND '0x' || lower(substr(address, -40)) <> {{weth}} THEN NULL
      ELSE CASE lower(topics[1]) WHEN {{deposit}} THEN 'deposit' WHEN {{withdrawal}} THEN 'withdrawal' END
    END AS event,
    coalesce(regexp_like(data, '^0[xX][0-9a-fA-F]{64}$'), FALSE) AS has_amount
  FROM eth_logs
  WHERE "date" = {{partition}}
)

SELECT
  address AS token,
  CASE WHEN event = 'deposit' THEN {{zeroAddress}} WHEN event IS NOT NULL THEN topics[2] END AS sender,
  CASE event WHEN 'transfer' THEN topics[3] WHEN 'deposit' THEN topics[2] ELSE {{zeroAddress}} END AS receiver,
  CASE WHEN has_amount THEN {{wordValue(word)}} END AS amount,
  CASE WHEN has_amount THEN {{oversizedWordValue(word)}} END AS approximate_amount,
  data AS raw_amount,
  event IS NULL OR (NOT has_amount AND coalesce(regexp_like(word, '^0x([0-9a-f]{2})*$'), FALSE)) AS is_skipped,
  CASE WHEN NOT has_amount THEN 'data is not hex' END AS fault,
  transaction_hash, log_index, block_number, block_timestamp, last_modified
FROM events
