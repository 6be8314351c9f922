CASE
      WHEN first_fill IS NOT NULL THEN 'aggregate'
      WHEN trade_number IS NOT NULL OR NOT starts_with(trade_id, 'noid-') THEN 'fill'
      WHEN "timestamp" % 1000000 = 0 THEN 'noid_whole_second'
      ELSE 'noid'
    END
