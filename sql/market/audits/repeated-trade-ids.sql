-- Trades that are stored more than once, under whatever message ids.
SELECT exchange, symbol, trade_id, count(*) AS row_count
FROM (
  {{trades}}
) AS trade
GROUP BY exchange, symbol, trade_id, first_fill
HAVING count(*) > 1
