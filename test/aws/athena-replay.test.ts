import { expect, test, vi } from 'vitest';
import { StillRunning } from '../../functions/engine/engine.ts';
import { StoppedError } from '../../functions/errors.ts';
import { statement } from '../support/lake.ts';
import { countersLake, insert } from './counters.ts';

const now = { waitUntil: 0 };

/** Sessions of one step. Tokens are shared by the whole rig, so the key holds the lake's name. */
const stepOf =
  ({ database, name }) =>
  (options) =>
    database.session({ replayKey: `${name}/step`, writer: 'p', ...options });

test('a step that replays re-attaches, and sees the answers it saw before', async () => {
  const lake = await countersLake();
  const ids = new Set();
  const step = async (options) => {
    const engine = stepOf(lake)({ ...options, onStatement: ({ id }) => ids.add(id) });
    const before = await engine.query(statement('SELECT count(*) AS rows FROM counters'));
    const inserted = [await engine.run(insert(1)), await engine.run(insert(1)), await engine.run(insert(2))];
    return { before, inserted };
  };
  await lake.rig.inject({ kind: 'slow', match: ', 2\\)' });

  while ((await lake.statesOf('INSERT')).length < 3) await expect(step(now)).rejects.toThrow(StillRunning);
  await expect(step(now)).rejects.toThrow(StillRunning);
  await lake.rig.clearFaults();

  expect(await step()).toEqual({ before: [{ rows: 0 }], inserted: [1, 1, 1] });
  expect(ids.size).toBe(4);
  expect(await lake.numbers()).toEqual([1, 1, 2]);
});

test('replaying materialize leaves the last work table in place, and discard leaves no file', async () => {
  const lake = await countersLake();
  const step = async () => {
    const engine = stepOf(lake)();
    await engine.discard('work_t');
    await engine.materialize('work_t', statement('SELECT 1 AS n'));
    await engine.materialize('work_t', statement('SELECT 2 AS n'));
  };
  await step();
  const submitted = await lake.rig.statements();
  await step();

  expect(await lake.rig.statements()).toEqual(submitted);
  expect(await lake.engine.query(statement('SELECT n FROM work_t'))).toEqual([{ n: 2 }]);
  await lake.store.write('work/work_t/cancelled/data/0.parquet', 'debris');
  await lake.engine.discard('work_t');
  expect(await lake.store.list('work/')).toEqual([]);
});

test('commit conflicts are retried, and a replay walks past them without writing again', async () => {
  const lake = await countersLake();
  await lake.rig.inject({ kind: 'commit-conflict', times: 2 });

  expect(await stepOf(lake)().run(insert(1))).toBe(1);
  expect(await stepOf(lake)().run(insert(1))).toBe(1);

  expect(await lake.statesOf('INSERT')).toEqual(['FAILED', 'FAILED', 'SUCCEEDED']);
  expect(await lake.numbers()).toEqual([1]);
});

test('writers that really collide all get through', async () => {
  const lake = await countersLake();
  await lake.engine.run(insert(0));
  const increment = () => lake.database.session().run(statement('UPDATE counters SET n = n + 1'));

  await Promise.all([increment(), increment(), increment()]);

  expect(await lake.numbers()).toEqual([3]);
});

test('throttling of any call only delays a write', async () => {
  const lake = await countersLake();
  for (const match of ['StartQueryExecution', 'GetQueryExecution', 'GetQueryResults']) {
    await lake.rig.inject({ kind: 'throttle', match, times: 2 });
  }

  expect(await lake.engine.run(insert(1))).toBe(1);
  expect(await lake.numbers()).toEqual([1]);
});

test('settle cancels the running write, even after a replay that died on an earlier one', async () => {
  const lake = await countersLake();
  await lake.rig.inject({ kind: 'slow', match: ', 2\\)' });
  await stepOf(lake)().run(insert(1));
  const replay = stepOf(lake)(now);
  await replay.run(insert(1));
  await expect(replay.run(insert(2))).rejects.toThrow(StillRunning);
  await stepOf(lake)().run(insert(1));

  await lake.database.settle('p');

  expect(await lake.statesOf('INSERT')).toEqual(['SUCCEEDED', 'CANCELLED']);
  const survivor = stepOf(lake)();
  await survivor.run(insert(1));
  await expect(survivor.run(insert(2))).rejects.toThrow(/cancelled/);
  expect(await lake.numbers()).toEqual([1]);
});

test.each([
  ['before submitting', 1],
  ['before noting the execution id', 2],
])('settle leaves nothing running when the writer died %s', async (_, fatalWrite) => {
  const lake = await countersLake();
  await lake.rig.inject({ kind: 'slow' });
  const write = lake.store.write.bind(lake.store);
  let writes = 0;
  const dying = vi.spyOn(lake.store, 'write').mockImplementation(async (...parameters) => {
    writes += 1;
    const etag = writes === 1 && (await write(...parameters));
    if (writes === fatalWrite) throw new Error('died');
    return etag;
  });
  await expect(stepOf(lake)().run(insert(1))).rejects.toThrow('died');
  dying.mockRestore();

  await lake.database.settle('p');
  await lake.database.settle('p');

  expect(await lake.statesOf('INSERT')).toEqual(['CANCELLED']);
});

test('a signal cancels a statement that Trino is working on', async () => {
  const lake = await countersLake();
  const stop = new AbortController();
  const many = 'UNNEST(sequence(1, 10000))';
  const endless = statement(`SELECT sum(a % b % c) FROM ${many} AS x (a), ${many} AS y (b), ${many} AS z (c)`);
  const running = expect(lake.database.session({ signal: stop.signal }).query(endless)).rejects.toThrow(StoppedError);
  await expect.poll(() => lake.statesOf('SELECT'), { timeout: 60_000 }).toEqual(['RUNNING']);

  stop.abort(new StoppedError());

  await running;
  expect(await lake.statesOf('SELECT')).toEqual(['CANCELLED']);
});
