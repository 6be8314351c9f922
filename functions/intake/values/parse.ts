import { duckdbType } from '../../engine/duckdb/ddl.ts';
import { literal } from '../../engine/sql/literal.ts';
import type { ColumnType } from '../../engine/tables.ts';
import type { Cell, Reader } from '../reader.ts';
import { type DecimalSeparator, decimalSql, doubleSql, integerSql } from './numbers.ts';
import { textSql, trimmedSql } from './text.ts';
import { type DateOrder, dateSql, fromZoneSql, timestampSql } from './times.ts';

/** What it takes to read a value, beyond its own text. */
export interface Conventions {
  readonly format: Reader['format'];
  readonly decimalSeparator: DecimalSeparator;
  readonly dateOrder: DateOrder;
  readonly timeZone: string | undefined;
}

const TRUE_WORDS = ['1', '1.0', 'true', 't', 'yes', 'y', 'oui', 'vrai', 'wahr', 'ja'];
const FALSE_WORDS = ['0', '0.0', 'false', 'f', 'no', 'n', 'non', 'faux', 'falsch', 'nein'];
const INTEGER_TYPE = /^U?((TINY|SMALL|BIG|HUGE)INT|INTEGER)$/;

export const isNumberType = (type: ColumnType): boolean => /^(int|bigint|double|decimal)/.test(type);
export const isTimeType = (type: ColumnType): boolean => type === 'date' || type === 'timestamp';

/**
 * The text `raw` as a value of the type, or NULL. Each parser tries a cheap cast on the spelling that most files
 * have, and spends regular expressions only on the cells that this leaves.
 */
export function parseSql(raw: string, type: ColumnType, conventions: Conventions): string {
  if (type === 'string') return textSql(raw, conventions.format);
  if (conventions.format === 'json' && conventions.decimalSeparator === ',' && isNumberType(type)) {
    // Only a JSON string can have a decimal comma: the number 1.234 beside it is not a thousand.
    const withPoint = filledSql(raw, type, { ...conventions, decimalSeparator: '.' });
    return `if(contains(${raw}, ','), ${filledSql(raw, type, conventions)}, ${withPoint})`;
  }
  return `CASE WHEN ${raw} <> '' THEN ${filledSql(raw, type, conventions)} END`;
}

function filledSql(raw: string, type: ColumnType, { decimalSeparator, dateOrder, timeZone }: Conventions): string {
  switch (type) {
    case 'boolean':
      return booleanSql(raw);
    case 'int':
    case 'bigint':
      return integerSql(raw, duckdbType(type), decimalSeparator);
    case 'double':
      return doubleSql(raw, decimalSeparator);
    case 'date':
      return dateSql(raw, dateOrder);
    case 'timestamp':
      return timestampSql(raw, dateOrder, timeZone);
    case 'array<string>':
      return `CASE WHEN prefix(ltrim(${raw}), '[') THEN TRY_CAST(${raw} AS VARCHAR[])
        ELSE list_transform(string_split(${raw}, ','), lambda _member: trim(_member)) END`;
    case 'map<string,string>':
      return `CASE WHEN json_valid(${raw}) THEN TRY_CAST(${raw}::JSON AS ${duckdbType(type)})
        ELSE TRY_CAST(${raw} AS ${duckdbType(type)}) END`;
    default: {
      const [precision = 38, scale = 0] = type.match(/\d+/g)?.map(Number) ?? [];
      return decimalSql(raw, precision, scale, decimalSeparator);
    }
  }
}

function booleanSql(raw: string): string {
  const isAmong = (words: string[]): string =>
    `list_contains([${words.map(literal).join(', ')}], lower(${trimmedSql(raw)}))`;
  return `CASE ${raw} WHEN 'True' THEN TRUE WHEN 'False' THEN FALSE WHEN '1' THEN TRUE WHEN '0' THEN FALSE
    WHEN 'true' THEN TRUE WHEN 'false' THEN FALSE
    ELSE CASE WHEN ${isAmong(TRUE_WORDS)} THEN TRUE WHEN ${isAmong(FALSE_WORDS)} THEN FALSE END END`;
}

/** A Parquet value as the type, where that needs no detour through text. */
export function convertSql(
  { sql, type: from }: Cell,
  type: ColumnType,
  timeZone: string | undefined,
): string | undefined {
  const to = duckdbType(type);
  const finite = (value: string): string => `CASE WHEN isfinite(${sql}) THEN ${value} END`;
  if (type === 'string') return undefined;
  if (type === 'double' && from === 'DOUBLE') return finite(sql);
  if (isNumberType(type) && INTEGER_TYPE.test(from)) return `TRY_CAST(${sql} AS ${to})`;
  if (isTimeType(type) && from === 'TIMESTAMP WITH TIME ZONE') return finite(`make_timestamp(epoch_us(${sql}))::${to}`);
  if (isTimeType(type) && /^(DATE|TIMESTAMP(_\w+)?)$/.test(from)) {
    return finite(type === 'date' ? `${sql}::DATE` : fromZoneSql(`${sql}::TIMESTAMP`, timeZone));
  }
  return from === to ? sql : undefined;
}

/** What a value of the type is, to end "price is not …". */
export function describeType(type: ColumnType): string {
  const [precision = 0, scale = 0] = type.match(/\d+/g)?.map(Number) ?? [];
  if (type.startsWith('decimal')) {
    return scale === 0
      ? `a whole number of at most ${precision} digits`
      : `a number of at most ${precision - scale} digits and ${scale} decimal places`;
  }
  const words: Partial<Record<ColumnType, string>> = {
    boolean: 'true or false',
    int: 'a whole number',
    bigint: 'a whole number',
    double: 'a number',
    date: 'a date',
    timestamp: 'a time',
    'array<string>': 'a list',
    'map<string,string>': 'a map',
  };
  return words[type] ?? 'text';
}
