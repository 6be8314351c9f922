import { extname } from 'node:path';
import type { LocalRows } from '../../functions/engine/engine.ts';
import { neutralise, neutraliseSql } from '../../functions/engine/spreadsheet-text.ts';
import { literal, quoteIdentifier } from '../../functions/engine/sql/literal.ts';
import { InputError } from '../../functions/errors.ts';
import { requirePlaceFor, writeWhole } from './out-file.ts';

interface FileFormat {
  readonly options: string;
  readonly header: (name: string) => string;
  readonly cell: (column: string, type: string) => string;
}

const same = (text: string): string => text;

const FILE_FORMATS: Readonly<Record<string, FileFormat>> = {
  '.parquet': { options: 'FORMAT parquet, COMPRESSION zstd', header: same, cell: parquetCell },
  '.jsonl': { options: 'FORMAT json', header: same, cell: textCell },
  '.csv': { options: 'FORMAT csv, HEADER', header: neutralise, cell: csvCell },
};

/** Streams the rows to a file, which appears whole or not at all. Gives their number. */
export async function saveRows({ duck, select }: LocalRows, path: string, signal: AbortSignal): Promise<number> {
  const format = fileFormatOf(path);
  const rows = `SELECT * FROM (\n${select}\n)`;
  const cells = (await duck.describe(rows)).map(
    ({ name, type }) => `${format.cell(quoteIdentifier(name), type)} AS ${quoteIdentifier(format.header(name))}`,
  );
  return writeWhole(path, (partial) =>
    duck.run(`COPY (SELECT ${cells.join(', ')} FROM (${rows})) TO ${literal(partial)} (${format.options})`, signal),
  );
}

/** Refuses a path that rows cannot be saved to. */
export function fileFormatOf(path: string): FileFormat {
  const format = FILE_FORMATS[extname(path).toLowerCase()];
  if (!format) throw new InputError(`--out ${path}: the name must end in .csv, .parquet or .jsonl.`);
  requirePlaceFor(path);
  return format;
}

/** DuckDB would write its 128-bit integers, which every integer sum is, as doubles. */
function parquetCell(column: string, type: string): string {
  return type === 'HUGEINT' ? `CAST(${column} AS DECIMAL(38, 0))` : column;
}

/** Decimals and times as --format json prints them. */
function textCell(column: string, type: string): string {
  if (/^DECIMAL\(\d+,0\)$/.test(type)) return `CAST(${column} AS VARCHAR)`;
  if (/^DECIMAL\(\d+,\d+\)$/.test(type)) return `rtrim(rtrim(CAST(${column} AS VARCHAR), '0'), '.')`;
  if (!/^TIMESTAMP[\w ]*$/.test(type)) return column;
  return `replace(strftime(CAST(${column} AS TIMESTAMP), '%Y-%m-%dT%H:%M:%S.%fZ'), '000Z', 'Z')`;
}

function csvCell(column: string, type: string): string {
  if (type === 'VARCHAR' || type.startsWith('ENUM')) return neutraliseSql(`CAST(${column} AS VARCHAR)`);
  // DuckDB's own text for some doubles, such as 2^81, is twice their value.
  if (type === 'DOUBLE') return `CAST(to_json(${column}) AS VARCHAR)`;
  return /^(MAP|STRUCT)|\]$/.test(type) ? `to_json(${column})` : textCell(column, type);
}
