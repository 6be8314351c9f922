import { setTimeout as sleep } from 'node:timers/promises';
import { GetTableCommand, GetTableVersionsCommand, GlueClient, UpdateTableCommand } from '@aws-sdk/client-glue';
import { expect, test } from 'vitest';
import { date, fragment } from '../../functions/engine/sql/literal.ts';
import { Statement } from '../../functions/engine/sql/template.ts';
import { column } from '../../functions/engine/tables.ts';
import { fetchedRows } from '../support/engine.ts';
import { statement } from '../support/lake.ts';
import { athenaLakeParts } from './athena-lake.ts';
import { counters, countersLake, insert } from './counters.ts';
import { readWithPyIceberg } from './pyiceberg.ts';

const glue = new GlueClient();
const inGlue = async (DatabaseName, Name) => (await glue.send(new GetTableCommand({ DatabaseName, Name }))).Table;

const notes = {
  kind: 'external',
  name: 'notes',
  comment: 'Notes.',
  format: 'json',
  location: 'notes/',
  columns: [column('a', 'int', 'A.')],
};

test('tables and columns carry their comments, and defining them again submits nothing', async () => {
  const { engine, rig, name } = await countersLake({ ...counters, snapshotDays: 1 });
  const view = { kind: 'view', name: 'v', comment: 'A view.', select: statement('SELECT * FROM counters') };
  const relations = [{ ...counters, snapshotDays: 30 }, notes, { ...notes, kind: 'staging', name: 'staged' }, view];
  for (const relation of relations) await engine.define(relation);
  const submitted = await rig.statements();

  for (const relation of relations) await engine.define(relation);

  expect(await rig.statements()).toEqual(submitted);
  expect(submitted[1].sql).toContain("'vacuum_max_snapshot_age_seconds' = '2592000'");
  expect(await inGlue(name, 'counters')).toMatchObject({
    Description: 'Numbers by day.',
    StorageDescriptor: { Columns: [{ Comment: 'The day.' }, { Comment: 'The number.' }] },
  });
  expect((await inGlue(name, 'notes')).Parameters.comment).toBe('Notes.');
});

test('a changed external table is re-created over its files, but never in place of an Iceberg table', async () => {
  const { engine, store, numbers } = await countersLake();
  await engine.run(insert(1));
  await store.write('notes/1.json', '{"a": 1, "b": 2}\n');
  await engine.define(notes);

  await engine.define({ ...notes, columns: [...notes.columns, column('b', 'int', 'B.')] });
  expect(await engine.query(statement('SELECT * FROM notes'))).toEqual([{ a: 1, b: 2 }]);

  await expect(engine.define({ ...notes, name: 'counters' })).rejects.toThrow(/another kind/);
  await expect(engine.define({ ...counters, name: 'notes' })).rejects.toThrow(/another kind/);
  expect(await numbers()).toEqual([1]);
});

test('compact merges the named partitions alone, and repeats while Athena reports more work', async () => {
  const { engine, rig, numbers, statesOf } = await countersLake();
  for (const n of [1, 2, 3, 4]) await engine.run(insert(n, n < 3 ? '2025-01-01' : '2025-01-02'));
  await rig.inject({ kind: 'more-runs', times: 2 });

  await engine.compact(counters, fragment`day = ${date('2025-01-01')}`);

  expect(await statesOf('OPTIMIZE')).toEqual(['FAILED', 'FAILED', 'SUCCEEDED']);
  const files = await engine.query(statement('SELECT file_count FROM "counters$partitions" ORDER BY partition.day'));
  expect(files).toEqual([{ file_count: 1 }, { file_count: 2 }]);
  expect(await numbers()).toEqual([1, 2, 3, 4]);
});

test('a snapshot can be read until vacuum expires it', async () => {
  const { engine, rig, store, numbers, statesOf } = await countersLake();
  expect(await engine.snapshotId(counters)).toBeUndefined();
  await engine.run(insert(1));
  const snapshot = await engine.snapshotId(counters);
  await engine.run(statement("DELETE FROM counters WHERE day = DATE '2025-01-01'"));
  await engine.run(insert(2));

  await engine.vacuum(counters);
  const past = fragment`SELECT n FROM ${await engine.asOf(counters, snapshot)} AS past`;
  expect(await engine.query(new Statement('past', past))).toEqual([{ n: 1 }]);

  await engine.define({ ...counters, snapshotDays: 1 / 86_400 });
  await sleep(1000);
  await rig.inject({ kind: 'more-runs' });
  await engine.vacuum(counters);

  expect(await statesOf('VACUUM_TABLE')).toEqual(['SUCCEEDED', 'FAILED', 'SUCCEEDED']);
  expect(await engine.asOf(counters, snapshot)).toBeUndefined();
  expect(await store.list('tables/counters/data/')).toHaveLength(1);
  expect(await numbers()).toEqual([2]);
});

test("vacuum keeps only Glue's ten latest table versions", async () => {
  const { engine, name: DatabaseName, numbers } = await countersLake();
  const { Name, TableType, Parameters, StorageDescriptor } = await inGlue(DatabaseName, 'counters');
  const commit = new UpdateTableCommand({
    DatabaseName,
    TableInput: { Name, TableType, Parameters, StorageDescriptor },
  });
  for (let count = 0; count < 120; count += 1) await glue.send(commit);

  await engine.vacuum(counters);

  const latest = Number((await inGlue(DatabaseName, Name)).VersionId);
  const { TableVersions } = await glue.send(new GetTableVersionsCommand({ DatabaseName, TableName: Name }));
  expect(TableVersions.map(({ VersionId }) => latest - VersionId).sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  expect(await numbers()).toEqual([]);
});

test('PyIceberg reads a table with row-level changes', async () => {
  const { engine, name } = await countersLake();
  await engine.run(statement("INSERT INTO counters SELECT DATE '2025-01-01', n FROM UNNEST(ARRAY[1, 2, 3]) AS t (n)"));
  await engine.run(
    statement(`MERGE INTO counters USING (VALUES 1, 2) AS changes (n) ON counters.n = changes.n
      WHEN MATCHED AND changes.n = 1 THEN DELETE WHEN MATCHED THEN UPDATE SET n = 20`),
  );

  expect((await readWithPyIceberg(name, 'counters')).sort((a, b) => a.n - b.n)).toEqual([
    { day: '2025-01-01', n: 3 },
    { day: '2025-01-01', n: 20 },
  ]);
});

test('a statement reports what it scanned, and stops at the scan cap', async () => {
  const { database } = await athenaLakeParts({ scanCap: 10e6 });
  const costs = [];
  const engine = database.session({ onStatement: (cost) => costs.push(cost) });
  const numbers = 'UNNEST(sequence(1, 1000)) AS x (a), UNNEST(sequence(1, 200)) AS y (b)';
  await engine.materialize(
    'noise',
    statement(`SELECT a, sha512(to_big_endian_64(a * 200 + b)) AS hash FROM ${numbers}`),
  );

  expect(await engine.query(statement('SELECT sum(a) AS total FROM noise'))).toEqual([{ total: 100_100_000 }]);
  await expect(engine.query(statement('SELECT max(hash) FROM noise'))).rejects.toThrow(
    /raise the workgroup's scan cap/,
  );

  const [, narrow, wide] = costs;
  expect(narrow.bytesScanned).toBeGreaterThan(0);
  expect(wide.bytesScanned).toBeGreaterThan(200_000 * 64);
  expect(wide.costUsd).toBeGreaterThan(narrow.costUsd);
});

test('fetch also takes a result that has no CSV', async () => {
  const { engine } = await countersLake();
  expect(await fetchedRows(engine, statement('SHOW TABLES'))).toEqual([{ Table: 'counters' }]);
});
