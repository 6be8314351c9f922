INSERT ({{> market/parts/range-columns}})
VALUES (
  source.exchange, source.symbol, source.exchange_date, source.exchange_hour, source.kind, source.first_timestamp,
  source.last_timestamp, source.least_id, source.greatest_id, source.has_text_ids
)
