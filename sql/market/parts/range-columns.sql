exchange, symbol, exchange_date, exchange_hour, kind, first_timestamp, last_timestamp, least_id, greatest_id,
  has_text_ids
