import type { ColumnInfo, GetQueryResultsOutput } from '@aws-sdk/client-athena';
import type { Row } from '../values.ts';
import type { AthenaApi } from './api.ts';
import type { Execution } from './execution.ts';
import type { Call } from './session.ts';
import { type AthenaType, isNested, parseType, valueFrom } from './types.ts';

export interface ResultColumn {
  readonly name: string;
  readonly type: AthenaType;
}

/** A finished SELECT whose fields start with `columns`, each in a spelling that can be read back exactly. */
export interface Result {
  readonly execution: Execution;
  readonly columns: readonly ResultColumn[];
  readonly firstPage: GetQueryResultsOutput;
}

type Fields = (string | null)[];

function fieldsOf(page: GetQueryResultsOutput, skipsHeader: boolean): Fields[] {
  const rows = page.ResultSet?.Rows ?? [];
  return rows.slice(skipsHeader ? 1 : 0).map(({ Data = [] }) => Data.map(({ VarCharValue }) => VarCharValue ?? null));
}

function columnFrom({ Name: name = '', Type = 'varchar', Precision, Scale }: ColumnInfo): ResultColumn {
  return { name, type: { name: Type === 'decimal' ? `decimal(${Precision},${Scale})` : Type, parts: [] } };
}

export async function select(api: AthenaApi, call: Call, text: string): Promise<Result> {
  const run = async (statement: string): Promise<Result> => {
    const execution = await call.read(statement);
    const firstPage = await api.resultPage(execution.id, {});
    return { execution, firstPage, columns: firstPage.ResultSet?.ResultSetMetadata?.ColumnInfo?.map(columnFrom) ?? [] };
  };
  const plain = await run(text);
  if (!plain.columns.some(({ type }) => isNested(type)) || fieldsOf(plain.firstPage, true).length === 0) return plain;

  // Athena prints ['a, b'] and ['a', 'b'] alike, and does not say what type the elements have.
  const asJson = await run(nestedAsJson(text, plain.columns));
  const types = fieldsOf(asJson.firstPage, true)[0]?.slice(plain.columns.length) ?? [];
  const columns = plain.columns.map(({ name, type }) => ({
    name,
    type: isNested(type) ? parseType(types.shift() ?? type.name) : type,
  }));
  return { ...asJson, columns };
}

/** The same rows in the same order, with nested values as JSON, followed by the types of those. */
function nestedAsJson(text: string, columns: readonly ResultColumn[]): string {
  const names = columns.map((_, index) => `c${index}`);
  const nested = names.filter((_, index) => columns[index] && isNested(columns[index].type));
  const values = names.map((name) => (nested.includes(name) ? `json_format(CAST(${name} AS json))` : name));
  const fields = [...values, ...nested.map((name) => `typeof(${name})`)];
  return `SELECT ${fields.join(', ')}\nFROM (\n${asOrderedSubquery(text)}\n) AS result (${names.join(', ')})`;
}

/** Athena drops a subquery's ORDER BY unless a limit or an offset follows it. */
export function asOrderedSubquery(text: string): string {
  let depth = 0;
  let outermost = '';
  const body = text.replace(/--.*|\/\*[\s\S]*?\*\/|'[^']*'|"[^"]*"|\w+|[();]/g, (token) => {
    depth += Number(token === '(') - Number(token === ')');
    if (depth === 0 && /^\w/.test(token)) outermost += ` ${token.toLowerCase()}`;
    return token === ';' ? '' : token;
  });
  return / order by\b(?!.* (limit|offset|fetch)\b)/.test(outermost) ? `${body}\nOFFSET 0` : body;
}

export async function allFields(api: AthenaApi, { execution, firstPage }: Result): Promise<Fields[]> {
  const rows = fieldsOf(firstPage, execution.hasHeaderRow);
  for (let page = firstPage; page.NextToken; ) {
    page = await api.resultPage(execution.id, { NextToken: page.NextToken });
    rows.push(...fieldsOf(page, false));
  }
  return rows;
}

export async function allRows(api: AthenaApi, result: Result): Promise<Row[]> {
  return (await allFields(api, result)).map((fields) =>
    Object.fromEntries(result.columns.map(({ name, type }, index) => [name, valueFrom(fields[index] ?? null, type)])),
  );
}
