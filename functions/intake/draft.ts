import { duckdbType } from '../engine/duckdb/ddl.ts';
import { literal, quoteIdentifier } from '../engine/sql/literal.ts';
import type { Layout } from './layout.ts';
import { type BoundField, type Cell, type Reader, type Rows, SKIPPED } from './reader.ts';
import { type Conventions, convertSql, describeType, parseSql } from './values/parse.ts';
import { asTextSql, isNullWordSql, unwrapExtendedJsonSql } from './values/text.ts';

/** How much of an unreadable value a reason quotes. */
const QUOTED_CHARACTERS = 60;

/** One reading of a file by a layout. */
export interface Reading {
  readonly layout: Layout;
  readonly format: Reader['format'];
  readonly fields: readonly BoundField[];
  readonly rows: Rows;
}

export function cellOf({ fields, rows }: Reading, index: number): Cell | undefined {
  const sql = fields[index]?.sql;
  return sql === undefined ? rows.cells[index] : { sql: `(${sql})::VARCHAR`, type: 'VARCHAR' };
}

/** The rows, with the text of each field that the file has as `_t0`, `_t1` and so on. */
export function textsSql(reading: Reading): string {
  const cells = reading.fields.flatMap((_, index) => {
    const cell = cellOf(reading, index);
    return cell ? { index, text: asTextSql(cell) } : [];
  });
  const add = (from: string, columns: string[]): string => `SELECT ${['*', ...columns].join(', ')} FROM (${from})`;
  if (reading.format !== 'json') {
    return add(
      reading.rows.select,
      cells.map(({ index, text }) => `${text} AS _t${index}`),
    );
  }
  return add(
    add(
      reading.rows.select,
      cells.map(({ index, text }) => `${text} AS _j${index}`),
    ),
    cells.map(({ index }) => `${unwrapExtendedJsonSql(`_j${index}`)} AS _t${index}`),
  );
}

/**
 * Every row of the file, good or bad, so that one pass both writes and judges them. Two columns follow the layout's:
 * `_verdict`, which is BLANK, SKIPPED or the reason to reject the row, and `_unread`, a JSON list of the values that
 * could not be read. Both are NULL in a clean row, where they cost next to nothing.
 */
export function draftSql(reading: Reading, conventionsOf: (index: number) => Conventions): string {
  const { layout } = reading;
  const fields = reading.fields.map((field, index) =>
    judgedField(field, index, cellOf(reading, index), conventionsOf(index)),
  );
  const names = fields.map(({ name }) => literal(name.toLowerCase())).join(', ');
  const typed = `SELECT COLUMNS(lambda name: name NOT IN (${names})),
    ${fields.map(({ name, value }) => `${value} AS ${quoteIdentifier(name)}`).join(',\n')} FROM (${textsSql(reading)})`;

  const verdict = `CASE WHEN _fault IS NOT NULL THEN _fault
    ${layout.skip === undefined ? '' : `WHEN ${layout.skip} THEN '${SKIPPED}'`}
    ${fields.map(({ rejection }) => rejection).join('\n')}
    ${Object.entries(layout.reject ?? {})
      .map(([reason, rule]) => `WHEN ${rule} THEN ${literal(reason)}`)
      .join('\n')} END`;
  const parsed = fields.flatMap(({ unread }) => unread ?? []);
  const unread =
    parsed.length === 0
      ? 'NULL::VARCHAR'
      : `CASE WHEN ${parsed.map(({ isSuspect }) => `(${isSuspect})`).join(' OR ')}
        THEN '[' || nullif(concat_ws(',', ${parsed.map(({ entry }) => entry).join(', ')}), '') || ']' END`;
  const columns = layout.numbered ? fields.map(({ name }) => quoteIdentifier(name)).join(', ') : columnsSql(layout);
  return `SELECT ${columns}, ${verdict} AS _verdict, ${unread} AS _unread FROM (${typed})`;
}

/** The table's columns, from the fields. */
export function columnsSql({ table, fields, columns = {} }: Layout): string {
  const unknown = Object.keys(columns).find((name) => !table.columns.some((column) => column.name === name));
  if (unknown) throw new Error(`${table.name} has no column ${unknown}.`);
  return table.columns
    .map(({ name, type }) => {
      const value = columns[name] ?? (name in fields ? quoteIdentifier(name) : 'NULL');
      return `CAST((${value}) AS ${duckdbType(type)}) AS ${quoteIdentifier(name)}`;
    })
    .join(', ');
}

interface JudgedField {
  readonly name: string;
  readonly value: string;
  /** The WHEN clause that rejects a row for this field, if it is required. */
  readonly rejection: string;
  readonly unread?: { readonly isSuspect: string; readonly entry: string };
}

function judgedField(field: BoundField, index: number, cell: Cell | undefined, conventions: Conventions): JudgedField {
  const { name, type, required } = field;
  const isNull = `${quoteIdentifier(name)} IS NULL`;
  const reject = (reason: string): string => (required ? `WHEN ${isNull} THEN ${reason}` : '');
  const missing = literal(`${name} is missing`);
  if (!cell) return { name, value: `NULL::${duckdbType(type)}`, rejection: reject(missing) };

  const text = `_t${index}`;
  const converted = convertSql(cell, type, conventions.timeZone);
  const value = converted ?? parseSql(text, type, conventions);
  if (type === 'string') return { name, value, rejection: reject(missing) };

  // A converted value becomes text only in the rare row that needs it.
  const shown = converted ? asTextSql(cell) : text;
  const isSuspect = `${isNull} AND ${converted ? `${cell.sql} IS NOT NULL` : `${text} <> ''`}`;
  const isUnread = `${isSuspect} AND NOT ${isNullWordSql(shown)}`;
  const reason = `${name} is not ${describeType(type)}`;
  const quoted = `${literal(`${reason}: `)} || left(${shown}, ${QUOTED_CHARACTERS})`;
  const entry = `CASE WHEN ${isUnread}
    THEN json_object('column_name', ${literal(name)}, 'value', ${shown}, 'reason', ${literal(reason)})::VARCHAR END`;
  return { name, value, rejection: reject(`if(${isUnread}, ${quoted}, ${missing})`), unread: { isSuspect, entry } };
}
