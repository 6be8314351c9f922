message_id, trade_id, symbol, exchange, asset_class, "timestamp", price, quantity, currency, side, trade_conditions,
  source_sequence, ingestion_timestamp, platform_sequence, vendor_data, exchange_date, exchange_hour
