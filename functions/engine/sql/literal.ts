import { isDay } from '../../days.ts';

export type Dialect = 'athena' | 'duckdb';

/** SQL text that is known to be safe. Everything else that enters a statement is rendered as a literal. */
export class Fragment {
  constructor(readonly render: (dialect: Dialect) => string) {}
}

export type Scalar = string | number | bigint | boolean | null;

/** An array renders as a comma-separated list. */
export type SqlValue = Scalar | Fragment | readonly SqlValue[];

export function renderValue(value: SqlValue, dialect: Dialect): string {
  if (value instanceof Fragment) return value.render(dialect);
  if (value === null || typeof value !== 'object') return literal(value);
  if (value.length === 0) throw new Error('An empty list has no SQL spelling.');
  return value.map((item) => renderValue(item, dialect)).join(', ');
}

/** The one way a value becomes SQL text. Both engines read the result as the same value. */
export function literal(value: Scalar): string {
  if (value === null) return 'NULL';
  if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
  if (typeof value === 'string') return textLiteral(value);
  // A bare 1.5 is a double on Athena and a decimal on DuckDB.
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return `DOUBLE '${value}'`;
  // Unbracketed after a minus sign, a negative number would start a comment.
  return value < 0 ? `(${value})` : String(value);
}

function textLiteral(text: string): string {
  const pieces = text.split('\0').map((piece) => `'${piece.replaceAll("'", "''")}'`);
  return pieces.length === 1 ? pieces.join('') : `(${pieces.join(' || chr(0) || ')})`;
}

export function quoteIdentifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function identifier(name: string): Fragment {
  return new Fragment(() => quoteIdentifier(name));
}

export function date(day: string): Fragment {
  if (!isDay(day)) throw new Error(`Not a day: ${day}`);
  return new Fragment(() => `DATE '${day}'`);
}

/** A UTC moment, from a Date or from ISO 8601 text with up to six places. */
export function timestamp(moment: Date | string): Fragment {
  const text = moment instanceof Date ? moment.toISOString() : moment;
  const [, day, time] = /^(\d{4}-\d{2}-\d{2})T(\d{2}:\d{2}:\d{2}(?:\.\d{1,6})?)Z$/.exec(text) ?? [];
  if (!day || !isDay(day)) throw new Error(`Not a UTC time: ${text}`);
  return new Fragment(() => `TIMESTAMP '${day} ${time}'`);
}

/** An exact number, cast from text because DuckDB reads DECIMAL '…' with three places only. */
export function decimal(text: string): Fragment {
  const [, whole, places = ''] = /^-?(\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  const precision = Math.max((whole ?? '').replace(/^0+/, '').length + places.length, 1);
  if (whole === undefined || precision > 38) throw new Error(`Not a decimal of at most 38 digits: ${text}`);
  return new Fragment(() => `CAST('${text}' AS decimal(${precision},${places.length}))`);
}

/** A tag for SQL too small or too variable for a file: fragment`day >= ${date(first)}`. */
export function fragment(texts: TemplateStringsArray, ...values: SqlValue[]): Fragment {
  return new Fragment((dialect) =>
    values.reduce<string>((sql, value, index) => sql + renderValue(value, dialect) + texts[index + 1], texts[0] ?? ''),
  );
}

export function joinFragments(fragments: readonly Fragment[], separator: 'AND' | 'OR' | 'UNION ALL'): Fragment {
  if (fragments.length === 0) throw new Error(`There is nothing to join with ${separator}.`);
  const gap = separator === 'UNION ALL' ? '\n' : ' ';
  return new Fragment((dialect) => fragments.map((part) => part.render(dialect)).join(`${gap}${separator}${gap}`));
}
