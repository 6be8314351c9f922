import type * as DuckDB from '@duckdb/node-api';
import { decimalValue, integerValue, timestampValue, type Value } from '../values.ts';

/** Turns DuckDB's values into the forms that values.ts promises. */
export function valueConverter(api: typeof DuckDB): DuckDB.DuckDBValueConverter<Value> {
  const convert = (value: DuckDB.DuckDBValue): Value => {
    if (typeof value === 'bigint') return integerValue(value);
    if (value === null || typeof value !== 'object') return value;
    if (value instanceof api.DuckDBDecimalValue) return decimalValue(value.toString());
    if (value instanceof api.DuckDBTimestampValue) return timestampValue(value.toString());
    if (value instanceof api.DuckDBTimestampTZValue) return convert(api.timestampValue(value.micros));
    if (value instanceof api.DuckDBListValue || value instanceof api.DuckDBArrayValue) return value.items.map(convert);
    if (value instanceof api.DuckDBMapValue) {
      return Object.fromEntries(value.entries.map((entry) => [String(convert(entry.key)), convert(entry.value)]));
    }
    if (value instanceof api.DuckDBStructValue) {
      return Object.fromEntries(Object.entries(value.entries).map(([name, field]) => [name, convert(field)]));
    }
    return value.toString();
  };
  return convert;
}
