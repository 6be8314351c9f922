import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FirnlakeError } from '../../errors.ts';
import type { Store } from '../../store/store.ts';
import { Duck, escapeGlob } from '../duckdb/duck.ts';
import type { LocalRows } from '../engine.ts';
import { literal, quoteIdentifier } from '../sql/literal.ts';
import type { AthenaApi } from './api.ts';
import { keyOf } from './locations.ts';
import { allFields, type Result, type ResultColumn } from './results.ts';
import { type AthenaType, duckdbTypeOf, isNested, JSON_SCALAR } from './types.ts';

// Athena quotes every value, so an empty field is NULL and "" is empty text. Its rows reach 32 MB.
const CSV_OPTIONS = `auto_detect = false, header = true, delim = ',', quote = '"', escape = '"', new_line = '\\n',
  allow_quoted_nulls = false, max_line_size = 40_000_000, buffer_size = 40_000_000, hive_partitioning = false`;

/** Brings a result within reach of an embedded DuckDB. One download replaces an API call per thousand rows. */
export async function download(api: AthenaApi, store: Store, result: Result, signal?: AbortSignal): Promise<LocalRows> {
  const folder = await mkdtemp(join(tmpdir(), 'firnlake-result-'));
  const removeFolder = (): Promise<void> => rm(folder, { recursive: true, force: true });
  try {
    const select = typedSelect(result, await resultCsv(api, store, result, join(folder, 'result.csv')));
    const duck = await Duck.open({ spillFolder: join(folder, 'spill'), signal });
    const close = (): Promise<void> => {
      duck.close();
      return removeFolder();
    };
    return { duck, select, close };
  } catch (error) {
    await removeFolder();
    throw error;
  }
}

function fieldNames({ firstPage }: Result): string[] {
  return (firstPage.ResultSet?.ResultSetMetadata?.ColumnInfo ?? []).map((_, index) => `c${index}`);
}

async function resultCsv(api: AthenaApi, store: Store, result: Result, path: string): Promise<string> {
  const { outputLocation } = result.execution;
  if (outputLocation.endsWith('.csv')) {
    const file = await store.find(keyOf(store, outputLocation));
    if (!file) throw new FirnlakeError(`Athena's result is gone from ${outputLocation}.`);
    return store.download(file, path);
  }
  // SHOW, DESCRIBE and EXPLAIN leave no CSV, and have few rows.
  const names = fieldNames(result);
  const quoted = (field: string | null = null): string => (field === null ? '' : `"${field.replaceAll('"', '""')}"`);
  const rows = [names, ...(await allFields(api, result))];
  await writeFile(
    path,
    rows.map((fields) => `${names.map((_, index) => quoted(fields[index])).join(',')}\n`),
  );
  return path;
}

function typedSelect(result: Result, path: string): string {
  const columns = result.columns.map(
    (column, index) => `${typed(`c${index}`, column)} AS ${quoteIdentifier(column.name)}`,
  );
  const fields = fieldNames(result).map((name) => `${name}: 'VARCHAR'`);
  const file = `read_csv(${literal(escapeGlob(path))}, columns = {${fields.join(', ')}}, ${CSV_OPTIONS})`;
  return `SELECT ${columns.join(', ')} FROM ${file}`;
}

function typed(field: string, { type }: ResultColumn): string {
  const target = duckdbTypeOf(type);
  if (target === 'VARCHAR') return field;
  // DuckDB wants no space before an offset.
  if (target === 'TIMESTAMPTZ') return `CAST(regexp_replace(${field}, ' ([+-])', '\\1') AS ${target})`;
  if (!isNested(type)) return `CAST(${field} AS ${target})`;
  // In quotes, since DuckDB reads a JSON number as a double.
  const quoted = `regexp_replace(${field}, ${literal(JSON_SCALAR.source)}, '"\\1\\2"', 'g')`;
  return `CAST(CAST(CAST(${quoted} AS JSON) AS ${duckdbTypeOf(withWideDecimals(type))}) AS ${target})`;
}

/** DuckDB reads 1.5E-8 only into a decimal that has room for the digit before the point. */
function withWideDecimals<Type extends AthenaType>(type: Type): Type {
  return { ...type, name: type.name.replace(/^decimal\(\d+/, 'decimal(38'), parts: type.parts.map(withWideDecimals) };
}
