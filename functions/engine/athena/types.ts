import { quoteIdentifier } from '../sql/literal.ts';
import { decimalValue, integerValue, timestampValue, type Value } from '../values.ts';

/** An Athena type. `name` has no brackets, except that of a decimal. */
export interface AthenaType {
  readonly name: string;
  /** An array's element, a map's key and value, or a row's fields. */
  readonly parts: readonly (AthenaType & { readonly field?: string })[];
}

const DUCKDB_TYPES: Readonly<Record<string, string>> = {
  boolean: 'BOOLEAN',
  tinyint: 'TINYINT',
  smallint: 'SMALLINT',
  integer: 'INTEGER',
  bigint: 'BIGINT',
  real: 'FLOAT',
  float: 'FLOAT',
  double: 'DOUBLE',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
  'timestamp with time zone': 'TIMESTAMPTZ',
};

export const isNested = ({ name }: AthenaType): boolean => name === 'array' || name === 'map' || name === 'row';

/** Reads what `typeof` prints, such as `map(varchar, array(decimal(10,2)))`. */
export function parseType(text: string): AthenaType {
  const [, name, inner] = /^(array|map|row)\((.*)\)$/s.exec(text) ?? [];
  if (!name || !inner) return { name: text.startsWith('decimal') ? text : text.replace(/\(\d+\)/, ''), parts: [] };
  return { name, parts: splitAtCommas(inner).map(name === 'row' ? parseField : parseType) };
}

function parseField(text: string): AthenaType['parts'][number] {
  const [, field, type] = /^"?([^(]+?)"? (\w+(?:\(.*\))?(?: with time zone)?)$/s.exec(text) ?? [];
  return field && type ? { ...parseType(type), field } : parseType(text);
}

function splitAtCommas(text: string): string[] {
  const pieces = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/"[^"]*"|./gs)) {
    depth += Number(token === '(') - Number(token === ')');
    if (token === ',' && depth === 0) pieces.push('');
    else pieces[pieces.length - 1] += token;
  }
  return pieces.map((piece) => piece.trim());
}

/** Matches each string and number of a JSON text. Putting both groups in quotes keeps every digit from a parser. */
export const JSON_SCALAR = /"([^"\\]*(?:\\.[^"\\]*)*)"|(-?\d[\d.eE+-]*)/g;

/** A result's text as values.ts promises it. A nested value must come as JSON. */
export function valueFrom(text: string | null, type: AthenaType): Value {
  if (text === null) return null;
  return typed(isNested(type) ? (JSON.parse(text.replace(JSON_SCALAR, '"$1$2"')) as Value) : text, type);
}

function typed(value: Value, type: AthenaType | undefined): Value {
  if (value === null || !type) return value;
  if (typeof value !== 'object') return scalar(String(value), type.name);
  const [first, second] = type.parts;
  if (Array.isArray(value))
    return value.map((item, index) => typed(item, type.name === 'row' ? type.parts[index] : first));
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) =>
      type.name === 'map'
        ? [String(typed(key, first)), typed(item, second)]
        : [
            key,
            typed(
              item,
              type.parts.find(({ field }) => field === key),
            ),
          ],
    ),
  );
}

function scalar(text: string, type: string): Value {
  if (type.startsWith('decimal')) return decimalValue(withoutExponent(text));
  if (/^(tinyint|smallint|integer|bigint)$/.test(type)) return integerValue(BigInt(text));
  if (type === 'double') return Number(text);
  if (type === 'float' || type === 'real') return Math.fround(Number(text));
  if (type === 'boolean') return text === 'true';
  if (type === 'timestamp') return timestampValue(text);
  if (type === 'timestamp with time zone') return timestampValue(inUtc(text));
  return text;
}

/** In JSON, Athena writes a very small decimal as 1.5E-8. */
function withoutExponent(text: string): string {
  const [, sign, first, rest = '', zeros] = /^(-?)(\d)(?:\.(\d+))?E-(\d+)$/.exec(text) ?? [];
  return zeros ? `${sign}0.${'0'.repeat(Number(zeros) - 1)}${first}${rest}` : text;
}

/** From `2025-01-31 09:00:00.250 Europe/Paris`, or with an offset in place of the zone. */
function inUtc(text: string): string {
  const [, day, time, places = '', zone = 'UTC'] = /^(\S+) ([\d:]+)(\.\d+)? (\S+)$/.exec(text) ?? [];
  if (zone === 'UTC') return text;
  const offsetAt = (moment: number): string => {
    if (/^[+-]/.test(zone)) return zone;
    const named = new Date(moment).toLocaleString('en', { timeZone: zone, timeZoneName: 'longOffset' });
    return /[+-]\d\d:\d\d/.exec(named)?.[0] ?? 'Z';
  };
  const guess = Date.parse(`${day}T${time}${offsetAt(Date.parse(`${day}T${time}Z`))}`);
  return new Date(`${day}T${time}${offsetAt(guess)}`).toISOString().slice(0, 19).replace('T', ' ') + places;
}

/** The DuckDB type that holds the same values; text where there is none. */
export function duckdbTypeOf({ name, parts }: AthenaType): string {
  const inner = parts.map(duckdbTypeOf);
  if (name === 'array' && inner.length === 1) return `${inner[0]}[]`;
  if (name === 'map' && inner.length === 2) return `MAP(${inner.join(', ')})`;
  if (name === 'row' && parts.length > 0 && parts.every(({ field }) => field)) {
    return `STRUCT(${parts.map(({ field = '' }, index) => `${quoteIdentifier(field)} ${inner[index]}`).join(', ')})`;
  }
  return name.startsWith('decimal') ? name.toUpperCase() : (DUCKDB_TYPES[name] ?? 'VARCHAR');
}
