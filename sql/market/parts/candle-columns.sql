symbol, exchange, window_start, window_end, window_date, open_price, high_price, low_price, close_price, volume,
  quote_volume, trade_count, vwap
