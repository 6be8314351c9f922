import { randomUUID } from 'node:crypto';
import { AthenaClient, GetQueryResultsCommand, StartQueryExecutionCommand } from '@aws-sdk/client-athena';
import { beforeAll, expect, test } from 'vitest';
import { statement } from '../support/lake.ts';
import { countersLake } from './counters.ts';

// A rig that lets anything through would prove nothing, so its strictness is tested too.
const athena = new AthenaClient();
let lake;

beforeAll(async () => {
  lake = await countersLake();
});

async function start(QueryString, ClientRequestToken = randomUUID()) {
  const input = {
    QueryString,
    ClientRequestToken,
    WorkGroup: lake.name,
    QueryExecutionContext: { Database: lake.name },
  };
  return (await athena.send(new StartQueryExecutionCommand(input))).QueryExecutionId;
}

const iceberg = (columns, partitions = '', properties = '') =>
  `CREATE TABLE t (${columns}) ${partitions} LOCATION 's3://bucket/t' TBLPROPERTIES ('table_type' = 'ICEBERG'${properties})`;

const ctas = (select, properties = 'is_external = false, ') =>
  `CREATE TABLE t WITH (table_type = 'ICEBERG', ${properties}location = 's3://${lake.name}/t/') AS ${select}`;

test.each([
  ['double quotes in DDL', iceberg('"a" int'), /mismatched input '"a"'/],
  ['a reserved name in DDL', iceberg('date date'), /reserved/],
  ["Trino's type names in DDL", iceberg('a integer'), /Unsupported Hive type/],
  ['NOT NULL', iceberg('a int NOT NULL'), /mismatched input 'NOT'/],
  ['a doubled quote in DDL', iceberg("a int COMMENT 'it''s'"), /mismatched input/],
  [
    'an unknown table property',
    iceberg('a int', '', ", 'commit.retry.num-retries' = '9'"),
    /Unsupported table property/,
  ],
  ["Trino's order of bucket arguments", iceberg('a int', 'PARTITIONED BY (bucket(a, 4))'), /mismatched input 'a'/],
  ['hours of a date', iceberg('a date', 'PARTITIONED BY (hour(a))'), /Cannot partition/],
  ['ADD COLUMN', 'ALTER TABLE counters ADD COLUMN b int', /ADD COLUMNS/],
  ['table procedures', 'ALTER TABLE counters EXECUTE optimize', /mismatched input/],
  ['CREATE OR REPLACE TABLE', 'CREATE OR REPLACE TABLE t AS SELECT 1 AS a', /not supported/],
  ['TRUNCATE', 'TRUNCATE TABLE counters', /not supported/],
  ['a quoted name in OPTIMIZE', 'OPTIMIZE "counters" REWRITE DATA USING BIN_PACK', /mismatched input/],
  ['backticks in a SELECT', 'SELECT `n` FROM counters', /backquoted/],
  ['a reserved alias', 'SELECT 1 AS first', /reserved/],
  ['two statements', 'SELECT 1; SELECT 2', /Only one/],
  ['a syntax error', 'SELECT FROM WHERE', /mismatched input/],
  ['255 array elements', `SELECT ARRAY[${Array(255).fill(1)}]`, /Too many arguments/],
  ['an oversized statement', `SELECT '${'é'.repeat(131_072)}'`, /262144/],
])('refuses %s at submission', async (_, sql, reason) => {
  await expect(start(sql)).rejects.toMatchObject({
    name: 'InvalidRequestException',
    message: expect.stringMatching(reason),
  });
});

test.each([
  ['a CTAS without is_external', () => ctas('SELECT 1 AS a', ''), /is_external/],
  [
    'a CTAS of milliseconds',
    () => ctas("SELECT TIMESTAMP '2025-01-01 00:00:00.123' AS a"),
    /Timestamp precision \(3\)/,
  ],
  [
    'a view with a microsecond cast',
    () => 'CREATE VIEW v AS SELECT CAST(day AS timestamp(6)) AS a FROM counters',
    /Unsupported/,
  ],
  ['a view with a zoned column', () => 'CREATE VIEW v AS SELECT from_unixtime(0) AS a', /with time zone/],
  [
    'a write to 101 partitions',
    () => "INSERT INTO counters SELECT date_add('day', n, DATE '2025-01-01'), 1 FROM UNNEST(sequence(0, 100)) AS t (n)",
    /ICEBERG_TOO_MANY_OPEN_PARTITIONS/,
  ],
])('fails %s', async (_, sql, reason) => {
  await expect(lake.engine.run(statement(sql()))).rejects.toThrow(reason);
});

test('reads a bare 1.5 as a double, and leaves text alone', async () => {
  const select = statement("SELECT typeof(1.5) AS bare, typeof(DECIMAL '1.5') AS typed, '1.5' AS text");
  expect(await lake.engine.query(select)).toEqual([{ bare: 'double', typed: 'decimal(2,1)', text: '1.5' }]);
});

test("keeps Athena's token rules", async () => {
  const token = randomUUID();
  expect(await start('SELECT 1 / 0', token)).toBe(await start('SELECT 1 / 0', token));
  await expect(start('SELECT 2', token)).rejects.toMatchObject({ AthenaErrorCode: 'IDEMPOTENT_PARAMETER_MISMATCH' });
  await expect(start('SELECT 2', 'short')).rejects.toThrow(/32 to 128/);
});

test('prints results as Athena does, in pages and in a CSV', async () => {
  await lake.engine.query(statement(`SELECT ARRAY['a, b'] AS list, CAST(NULL AS int) AS none, '"' AS text -- printed`));
  const { id, outputLocation } = (await lake.rig.statements()).find(({ sql }) => sql.endsWith('printed'));

  const header = await athena.send(new GetQueryResultsCommand({ QueryExecutionId: id, MaxResults: 1 }));
  const rest = await athena.send(new GetQueryResultsCommand({ QueryExecutionId: id, NextToken: header.NextToken }));

  expect(header.ResultSet.Rows[0].Data.map(({ VarCharValue }) => VarCharValue)).toEqual(['list', 'none', 'text']);
  expect(rest.ResultSet.Rows).toEqual([{ Data: [{ VarCharValue: '[a, b]' }, {}, { VarCharValue: '"' }] }]);
  const csv = await lake.store.read(outputLocation.slice(lake.store.uri('').length));
  expect(csv.text).toBe('"list","none","text"\n"[a, b]",,""""\n');
});
