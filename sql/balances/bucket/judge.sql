-- Gives each row of a date its outcome. Of the rows that share a transaction and a log index, the last exported counts.
WITH decoded AS (
  {{decoded}}
),

trimmed AS (
  SELECT
    *,
    '0x' || regexp_extract(lower(token), {{addressPattern}}, 1) AS token_address,
    '0x' || regexp_extract(lower(sender), {{addressPattern}}, 1) AS from_address,
    '0x' || regexp_extract(lower(receiver), {{addressPattern}}, 1) AS to_address
  FROM decoded
),

checked AS (
  SELECT
    *,
    CASE
      WHEN is_skipped THEN NULL
      WHEN fault IS NOT NULL THEN fault
      WHEN coalesce(length(token_address || from_address || to_address), 0) <> 3 * 42 THEN 'an address is malformed'
      WHEN transaction_hash IS NULL OR log_index IS NULL THEN 'transaction_hash or log_index is missing'
      WHEN CAST(block_timestamp AS date) IS DISTINCT FROM {{day}} THEN 'its UTC day is not that of its folder'
    END AS reason
  FROM trimmed
),

ranked AS (
  SELECT
    *,
    row_number() OVER (
      PARTITION BY lower(transaction_hash), log_index
      ORDER BY
        is_skipped OR reason IS NOT NULL, last_modified DESC, block_number DESC,
        token_address, from_address, to_address, amount, approximate_amount
    ) AS copy_number
  FROM checked
)

SELECT
  CASE
    WHEN is_skipped THEN 'skipped'
    WHEN reason IS NOT NULL THEN 'rejected'
    WHEN copy_number > 1 THEN 'duplicate'
    ELSE 'accepted'
  END AS outcome,
  token_address,
  from_address,
  to_address,
  {{day}} AS block_date,
  amount,
  approximate_amount,
  block_number,
  reason,
  CASE WHEN reason IS NOT NULL THEN
    concat_ws(
      ',', transaction_hash, CAST(log_index AS varchar), CAST(CAST(block_timestamp AS date) AS varchar),
      token, sender, receiver, raw_amount
    )
  END AS text
FROM ranked
