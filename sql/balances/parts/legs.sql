-- Each transfer twice: as the receiver's gain and as the sender's loss.
SELECT
  token_address,
  IF(is_inflow, to_address, from_address) AS wallet_address,
  block_date,
  IF(is_inflow, amount, -amount) AS amount,
  IF(is_inflow, approximate_amount, -approximate_amount) AS oversized
FROM {{transfers}} AS transfer
CROSS JOIN (VALUES (TRUE), (FALSE)) AS sides (is_inflow)
