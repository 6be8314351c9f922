import type { Plan } from './context.ts';
import { planCreateTableAs, planCreateView } from './create-as.ts';
import { planCreateTable } from './create-table.ts';
import { invalidRequest, malformed } from './errors.ts';
import { planAlterTable, planDropTable, planOptimize, planVacuum } from './table-commands.ts';
import { Cursor, isCode, skeleton, type Token, tokenize } from './tokens.ts';
import { forTrino } from './trino-syntax.ts';

const MOST_BYTES = 262_144;

type Planner = (cursor: Cursor, database: string) => Plan;

const passToTrino =
  (kind: string): Planner =>
  (cursor) => {
    const sql = forTrino(cursor.rest());
    return { kind, run: ({ trino }) => trino(sql) };
  };

/** Athena has two parsers. The first pattern that matches a statement's skeleton says which one reads it. */
const STATEMENTS: readonly [RegExp, 'trino' | 'hive', Planner][] = [
  [/^(select|with|values|table|\() /, 'trino', passToTrino('SELECT')],
  [/^insert into /, 'trino', passToTrino('INSERT')],
  [/^update /, 'trino', passToTrino('UPDATE')],
  [/^delete from /, 'trino', passToTrino('DELETE')],
  [/^merge into /, 'trino', passToTrino('MERGE')],
  [/^explain /, 'trino', passToTrino('EXPLAIN')],
  [/^show (tables|columns|schemas)\b/, 'trino', passToTrino('SHOW')],
  [/^describe /, 'trino', passToTrino('DESCRIBE_TABLE')],
  [/^drop view /, 'trino', passToTrino('DROP_VIEW')],
  [/^create (or replace )?view /, 'trino', planCreateView],
  [/^create table \S+( \. \S+)? (with|as) /, 'trino', planCreateTableAs],
  [/^create (external )?table /, 'hive', planCreateTable],
  [/^alter table /, 'hive', planAlterTable],
  [/^drop table /, 'hive', planDropTable],
  [/^optimize /, 'trino', planOptimize],
  [/^vacuum /, 'hive', planVacuum],
];

function withoutFinalSemicolon(tokens: Token[]): Token[] {
  const last = tokens.findLastIndex(isCode);
  return tokens[last]?.text === ';' ? tokens.slice(0, last) : tokens;
}

/** Throws what Athena throws at submission, or says how to run the statement. */
export function planStatement(sql: string, database: string): Plan {
  if (Buffer.byteLength(sql) > MOST_BYTES) {
    throw invalidRequest(`Value at 'queryString' must have length less than or equal to ${MOST_BYTES}`);
  }
  const code = skeleton(tokenize(sql, 'trino'));
  const [, dialect, planner] = STATEMENTS.find(([pattern]) => pattern.test(code)) ?? [];
  if (!planner) throw malformed(`Queries of this type are not supported: ${code.slice(0, 40)}`);
  const tokens = withoutFinalSemicolon(tokenize(sql, dialect));
  if (dialect === 'hive' && tokens.some(({ text }) => text.startsWith('/*'))) {
    throw malformed('A block comment is not allowed in DDL');
  }
  return planner(new Cursor(tokens), database);
}
