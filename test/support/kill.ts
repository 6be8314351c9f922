import { expect } from 'vitest';

class Killed extends Error {}

const STATEMENTS = ['query', 'run', 'materialize', 'discard', 'define', 'compact'];

/** Runs `work`, failing it just after the first statement for which `isFatal(name)` holds. Says whether it did. */
export async function killedAfter({ lake }, isFatal, work) {
  const { database } = lake;
  const session = database.session;
  let isDead = false;
  database.session = (options) => {
    const engine = session.call(database, options);
    for (const method of STATEMENTS) {
      const real = engine[method].bind(engine);
      engine[method] = async (...parameters) => {
        // The dead issue no statements, not even to clean up.
        if (isDead) throw new Killed();
        const result = await real(...parameters);
        isDead = isFatal(`${method} ${parameters[0].name ?? parameters[0]}`);
        if (isDead) throw new Killed();
        return result;
      };
    }
    return engine;
  };
  try {
    await work();
  } catch (error) {
    if (!(error instanceof Killed)) throw error;
  } finally {
    database.session = session;
  }
  // What a process holds in memory dies with it.
  if (isDead) await database.close();
  return isDead;
}

export function nthStatement(number) {
  let count = 0;
  return () => ++count === number;
}

/**
 * Checks that `work(lake)`, killed after any statement and then run again, leaves the tables of one clean pass.
 * `prepare()` makes a lake in the state to start from. One lake takes all the kills in turn: each try dies after the
 * first statement not yet seen. In `npm run test:product`, which has more time, each kill gets a lake of its own.
 */
export async function expectToSurviveKills({ prepare, work, without = [] }) {
  const clean = await prepare({ engine: 'duckdb' });
  await work(clean);
  const expected = await clean.tables({ without });
  let kills = 0;
  if (process.env.FIRNLAKE_TEST_KILLS !== 'apart') {
    const lake = await prepare({});
    const seen = new Set();
    const isNew = (name) => !seen.has(name) && Boolean(seen.add(name));
    while (await killedAfter(lake, isNew, () => work(lake))) kills += 1;
    expect(await lake.tables({ without })).toEqual(expected);
  } else {
    for (; ; kills += 1) {
      const lake = await prepare({});
      if (!(await killedAfter(lake, nthStatement(kills + 1), () => work(lake)))) break;
      await work(lake);
      expect(await lake.tables({ without }), `killed after statement ${kills + 1}`).toEqual(expected);
      await lake.lake.database.close();
    }
  }
  expect(kills).toBeGreaterThan(2);
}
