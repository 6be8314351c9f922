-- Keeps the bins of a model. Its version is a hash of them, so those that are there already are the same.
MERGE INTO gas_model_bins AS kept
USING (VALUES {{rows}}) AS trained ({{columns}})
ON kept.model_version = {{model_version}}
  AND kept.min_gas_price = trained.min_gas_price
WHEN NOT MATCHED THEN
  INSERT ({{columns}})
  VALUES ({{trained_columns}})
