import { column } from '../../functions/engine/tables.ts';
import { statement } from '../support/lake.ts';
import { athenaLakeParts } from './athena-lake.ts';

export const counters = {
  kind: 'table',
  name: 'counters',
  comment: 'Numbers by day.',
  columns: [column('day', 'date', 'The day.'), column('n', 'int', 'The number.')],
  key: ['n'],
  partitionBy: ['day'],
};

/** Unlike the pipelines' writes, this one shows when it runs twice. */
export const insert = (n, day = '2025-01-01') => statement(`INSERT INTO counters VALUES (DATE '${day}', ${n})`);

/** A lake on the rig with one small table. */
export async function countersLake(table = counters) {
  const parts = await athenaLakeParts();
  const engine = parts.database.session();
  await engine.define(table);
  return {
    ...parts,
    engine,
    numbers: async () => (await engine.query(statement('SELECT n FROM counters ORDER BY n'))).map(({ n }) => n),
    statesOf: async (kind) =>
      (await parts.rig.statements()).filter((logged) => logged.kind === kind).map(({ state }) => state),
  };
}
