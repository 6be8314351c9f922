import { malformed } from './errors.ts';
import type { Cursor } from './tokens.ts';

const RESERVED = new Set(
  `all alter and array as authorization between bigint binary boolean both by case cashe cast char column commit conf
  constraint create cross cube current current_date current_timestamp cursor database date dayofweek decimal delete
  describe distinct div double drop else end exchange exists extended external extract false fetch float floor following
  for foreign from full function grant group grouping having if import in inner insert int integer intersect interval
  into is join lateral left less like local macro map more none not null numeric of on only or order out outer over
  partialscan partition percent preceding precision preserve primary procedure range reads reduce references regexp
  revoke right rlike rollback rollup row rows select set smallint start table tablesample then time timestamp to
  transform trigger true truncate unbounded union uniquejoin update user using utc_timestamp values varchar views when
  where window with`.split(/\s+/),
);

const SIMPLE_TYPES = ['boolean', 'int', 'bigint', 'float', 'double', 'string', 'binary', 'date', 'timestamp'];

/** `name` is a simple type, `decimal(p,s)`, `array` or `map`. */
export interface HiveType {
  readonly name: string;
  readonly of: readonly HiveType[];
}

export interface HiveColumn {
  readonly name: string;
  readonly type: HiveType;
  readonly comment?: string;
}

export interface TableName {
  readonly database: string;
  readonly name: string;
}

export function readName(cursor: Cursor): string {
  const { kind, text } = cursor.take('word', 'backticked');
  if (kind === 'word' && RESERVED.has(text.toLowerCase())) throw malformed(`'${text}' is a reserved word in DDL`);
  return text.replaceAll('`', '').toLowerCase();
}

export function readTableName(cursor: Cursor, database: string): TableName {
  const first = readName(cursor);
  const table = cursor.accept('.') ? { database: first, name: readName(cursor) } : { database, name: first };
  if (!/^\w+$/.test(table.name)) throw malformed(`Table name ${table.name} may hold only letters, digits and _`);
  return table;
}

export function readString(cursor: Cursor): string {
  const escapes = { n: '\n', r: '\r', t: '\t' };
  return cursor
    .take('string')
    .text.slice(1, -1)
    .replace(/\\([\s\S])/g, (_, sign) => escapes[sign] ?? sign);
}

function readType(cursor: Cursor): HiveType {
  const name = cursor.take('word').text.toLowerCase();
  if (name === 'array' || name === 'map') return { name, of: cursor.list(() => readType(cursor), '<', '>') };
  if (name === 'decimal') {
    const [precision = 0, scale = 0] = cursor.list(() => Number(cursor.take('number').text));
    if (precision > 38 || scale > precision) throw malformed(`Invalid type decimal(${precision},${scale})`);
    return { name: `decimal(${precision},${scale})`, of: [] };
  }
  if (!SIMPLE_TYPES.includes(name)) throw malformed(`Unsupported Hive type: ${name}`);
  return { name, of: [] };
}

export function readColumn(cursor: Cursor): HiveColumn {
  const column = { name: readName(cursor), type: readType(cursor) };
  if (!cursor.accept('comment')) return column;
  const comment = readString(cursor);
  if (comment.length > 255 || /[\r\n]/.test(comment)) {
    throw malformed(`Glue takes a column comment of one line and at most 255 characters: ${column.name}`);
  }
  return { ...column, comment };
}

export function readProperties(cursor: Cursor): Record<string, string> {
  const readPair = () => {
    const key = readString(cursor);
    cursor.expect('=');
    return [key, readString(cursor)];
  };
  return Object.fromEntries(cursor.list(readPair));
}

export function readLocation(cursor: Cursor): string {
  cursor.expect('location');
  const location = readString(cursor);
  if (!/^s3:\/\/[^/]+\/[^*]+$/.test(location)) throw malformed(`LOCATION must be a prefix in a bucket: ${location}`);
  return location;
}

export function hiveType({ name, of }: HiveType): string {
  return of.length === 0 ? name : `${name}<${of.map(hiveType).join(',')}>`;
}

export function trinoType({ name, of }: HiveType): string {
  const renamed = { string: 'varchar', float: 'real', binary: 'varbinary', timestamp: 'timestamp(6)' };
  return of.length === 0 ? (renamed[name] ?? name) : `${name}(${of.map(trinoType).join(', ')})`;
}

export function glueColumn({ name, type, comment }: HiveColumn) {
  return { Name: name, Type: hiveType(type), Comment: comment };
}
