-- The totals of each window's trades. Only the trades at a window's first and last instant need their ids compared.
WITH sums AS (
  SELECT
    symbol,
    exchange,
    "timestamp" / 1000000 / {{seconds}} * {{seconds}} AS start_second,
    min("timestamp") AS first_timestamp,
    max("timestamp") AS last_timestamp,
    max(price) AS high_price,
    min(price) AS low_price,
    sum(quantity) AS volume,
    sum(price * quantity) AS quote_volume,
    count(*) + coalesce(sum(
      try_cast(try(vendor_data['last_trade_id']) AS bigint) - try_cast(try(vendor_data['first_trade_id']) AS bigint)
    ), 0) AS trade_count
  FROM gold_crypto_trades
  WHERE {{trades}}
  GROUP BY 1, 2, 3
),

edges AS (
  SELECT sums.*, trade.price, trade."timestamp", trade.trade_id, trade.source_sequence
  FROM (SELECT * FROM gold_crypto_trades WHERE {{trades}}) AS trade
  JOIN (
    SELECT * FROM sums CROSS JOIN UNNEST(ARRAY[first_timestamp, last_timestamp]) AS edge (edge_timestamp)
  ) AS sums
    ON trade."timestamp" = sums.edge_timestamp AND trade.symbol = sums.symbol AND trade.exchange = sums.exchange
)

SELECT
  symbol,
  exchange,
  start_second,
  min_by(price, {{> market/parts/trade-order}}) AS open_price,
  high_price,
  low_price,
  max_by(price, {{> market/parts/trade-order}}) AS close_price,
  volume,
  quote_volume,
  trade_count
FROM edges
GROUP BY symbol, exchange, start_second, high_price, low_price, volume, quote_volume, trade_count
