import { restoreSql } from '../../engine/spreadsheet-text.ts';
import { literal } from '../../engine/sql/literal.ts';
import type { Cell, Reader } from '../reader.ts';

const NO_BREAK_SPACE = '\u00a0';
const PADDING = literal(` \t${NO_BREAK_SPACE}`);
const MANY_COLUMNS = 60;
const NULL_WORDS = ['', '-', 'na', 'n/a', '#n/a', '<na>', 'nan', 'nat', 'null', '(null)', 'none', 'nil', '\\n'];

/** Names a value for the length of an expression, which SQL can only do with a lambda. */
export function withValue(name: string, value: string, body: string): string {
  return `list_transform([${value}], lambda ${name}: ${body})[1]`;
}

export function trimmedSql(raw: string): string {
  return `trim(${raw}, ${PADDING})`;
}

/** Two ways to read a cell, each NULL where it fails. `plain` is cheap, and takes the spelling that most files have. */
export interface Parser {
  readonly plain: string;
  readonly tolerant: string;
}

/** Text without its padding, and NULL when that leaves nothing. CSV cells lose the guard that our exports add. */
export function textParser(raw: string, format: Reader['format']): Parser {
  const endsPlainly = [' ', '\t', NO_BREAK_SPACE].map((end) => `NOT suffix(${raw}, '${end}')`).join(' AND ');
  // Trimming the end costs a microsecond, and trimming the start next to nothing. Padding and the apostrophe lie
  // outside the range from the bracket to the tilde.
  const plain = `CASE WHEN ${endsPlainly} THEN CASE WHEN ascii(${raw}) BETWEEN 40 AND 126 THEN ${raw}
    WHEN NOT prefix(${raw}, '''') THEN ltrim(${raw}, ${PADDING}) END END`;
  const restored = format === 'csv' ? restoreSql('_trimmed') : '_trimmed';
  return { plain, tolerant: withValue('_trimmed', trimmedSql(raw), `nullif(${restored}, '')`) };
}

/** The value of a cell that may be empty: by both ways, or only by the plain one. */
export function readSql(raw: string, { plain, tolerant }: Parser, isTolerant = true): string {
  return `CASE WHEN ${raw} <> '' THEN ${isTolerant ? `coalesce(${plain}, ${tolerant})` : plain} END`;
}

/** For one of a file's `columns`. With very many, the plain way's extra SQL costs more than it saves. */
export function textSql(raw: string, format: Reader['format'], columns: number): string {
  const parser = textParser(raw, format);
  return columns > MANY_COLUMNS ? parser.tolerant : readSql(raw, parser);
}

/** Whether a cell that is not meant for text says that it has no value. */
export function isNullWordSql(raw: string): string {
  return `list_contains([${NULL_WORDS.map(literal).join(', ')}], lower(${trimmedSql(raw)}))`;
}

/** Any Parquet value as text: a double in its shortest spelling, bytes as text or else hex, a structure as JSON. */
export function asTextSql({ sql, type }: Cell): string {
  if (type === 'VARCHAR') return sql;
  if (type === 'BLOB') return `coalesce(try(decode(${sql})), '0x' || lower(hex(${sql})))`;
  return /^(STRUCT|MAP)|\]$/.test(type) ? `to_json(${sql})::VARCHAR` : `${sql}::VARCHAR`;
}

/** MongoDB's {"$oid": "…"}, {"$date": {"$numberLong": "…"}} and the like, reduced to the value within. */
export function unwrapExtendedJsonSql(raw: string): string {
  const wrapper = '^(?:\\{"\\$(?:oid|date|uuid|number[A-Za-z]+)":)+"?([^"{}]*)"?\\}+$';
  return `CASE WHEN prefix(${raw}, '{"$') THEN regexp_replace(${raw}, '${wrapper}', '\\1') ELSE ${raw} END`;
}
