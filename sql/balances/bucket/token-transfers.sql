-- One date of the bucket's token_transfers. An amount is the number that its double prints as.
SELECT
  token_address AS token,
  from_address AS sender,
  to_address AS receiver,
  {{printedValue(value)}} AS amount,
  CASE WHEN value >= 1e38 THEN value END AS approximate_amount,
  CAST(value AS varchar) AS raw_amount,
  FALSE AS is_skipped,
  CASE
    WHEN value IS NULL THEN 'value is missing'
    WHEN value < 0 THEN 'value is negative'
    WHEN NOT (value < DOUBLE 'Infinity' AND value = floor(value)) THEN 'value is not a whole number of raw units'
  END AS fault,
  transaction_hash, log_index, block_number, block_timestamp, last_modified
FROM eth_token_transfers
WHERE "date" = {{partition}}
