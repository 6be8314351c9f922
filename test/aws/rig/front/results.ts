import { invalidRequest } from './errors.ts';
import type { TrinoResult, TypeSignature } from './trino.ts';

const MOST_ROWS_PER_PAGE = 1000;

/** A result as Athena keeps it: all text, under a header row if it comes from a SELECT. */
export interface Result {
  readonly columns: readonly object[];
  readonly rows: readonly (string | null)[][];
  readonly updateCount?: number;
}

/** Arrays, maps and rows are printed without quotes or escapes, so they cannot be read back. */
function print(value, { rawType, arguments: parts }: TypeSignature): string | null {
  if (value === null) return null;
  const inner = (item: unknown, type: TypeSignature) => print(item, type) ?? 'null';
  if (rawType === 'array') return `[${value.map((item) => inner(item, parts[0].value)).join(', ')}]`;
  if (rawType === 'map') {
    const entries = Object.entries(value).map(([key, item]) => `${key}=${inner(item, parts[1].value)}`);
    return `{${entries.join(', ')}}`;
  }
  if (rawType === 'row') {
    const fields = parts.map(({ value: { fieldName, typeSignature } }, index) => {
      return `${fieldName ? `${fieldName.name}=` : ''}${inner(value[index], typeSignature)}`;
    });
    return `{${fields.join(', ')}}`;
  }
  if (rawType !== 'varbinary') return String(value);
  return Array.from(Buffer.from(value, 'base64'), (byte) => byte.toString(16).padStart(2, '0')).join(' ');
}

function columnInfo({ name, typeSignature: { rawType, arguments: parts } }: TrinoResult['columns'][number]) {
  const [Precision = 0, Scale = 0] = /^(decimal|varchar)$/.test(rawType) ? parts.map(({ value }) => Number(value)) : [];
  // Athena reports 3 for every timestamp, whatever its precision.
  const precision = rawType.startsWith('timestamp') ? 3 : Precision;
  return { Name: name, Label: name, Type: rawType === 'real' ? 'float' : rawType, Precision: precision, Scale };
}

export function athenaResult(kind: string, trino: TrinoResult | undefined): Result {
  if (!trino) return { columns: [], rows: [] };
  const columns = trino.columns.map(columnInfo);
  if (!/^(SELECT|EXPLAIN|SHOW|DESCRIBE)/.test(kind)) return { columns, rows: [], updateCount: trino.updateCount ?? 0 };
  const rows = trino.rows.map((row) => row.map((value, index) => print(value, trino.columns[index].typeSignature)));
  if (kind === 'SELECT' || kind === 'EXPLAIN') rows.unshift(trino.columns.map(({ name }) => name));
  return { columns, rows, updateCount: 0 };
}

/** Every value is quoted; NULL is the lack of one. */
export function resultCsv({ rows }: Result): string {
  const field = (value: string | null) => (value === null ? '' : `"${value.replaceAll('"', '""')}"`);
  return rows.map((row) => `${row.map(field).join(',')}\n`).join('');
}

export function resultPage(result: Result, token = 'row-0', size = MOST_ROWS_PER_PAGE) {
  if (size < 1 || size > MOST_ROWS_PER_PAGE)
    throw invalidRequest('MaxResults is more than maximum allowed length 1000');
  const start = Number(/^row-(\d+)$/.exec(token)?.[1]);
  if (Number.isNaN(start)) throw invalidRequest(`Malformed nextPageToken ${token}`);
  const Rows = result.rows
    .slice(start, start + size)
    .map((row) => ({ Data: row.map((value) => (value === null ? {} : { VarCharValue: value })) }));
  return {
    ResultSet: { Rows, ResultSetMetadata: { ColumnInfo: result.columns } },
    UpdateCount: result.updateCount,
    NextToken: start + size < result.rows.length ? `row-${start + size}` : undefined,
  };
}
