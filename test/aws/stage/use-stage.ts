import { afterAll, afterEach, beforeAll } from 'vitest';
import { deployStage } from './stage.ts';

const PATIENCE_MILLISECONDS = 180_000;

/** Deploys one stage for the tests of a file, and hands it to `deployed` before the first of them. */
export function useStage(config, deployed) {
  let stage;
  beforeAll(async () => {
    stage = await deployStage(await (typeof config === 'function' ? config() : config));
    await deployed(stage);
  });
  afterEach(async () => {
    stage.gateway.listeners.clear();
    await stage.rig.clearFaults();
    // No test passes if a policy has refused a call.
    await stage.idle();
  });
  afterAll(() => stage?.close());
}

/** Resolves once Athena has accepted a matching statement. Its caller has the answer only after `meanwhile`. */
export function whenSubmitted(stage, pattern, meanwhile = async () => {}) {
  return new Promise((resolve, reject) => {
    // A pattern that the SQL no longer matches should say so, not use up the test's time.
    const patience = setTimeout(() => reject(new Error(`No statement matched ${pattern}.`)), PATIENCE_MILLISECONDS);
    const listener = async ({ input }) => {
      if (!pattern.test(input.QueryString ?? '')) return;
      clearTimeout(patience);
      stage.gateway.listeners.delete(listener);
      await meanwhile();
      resolve();
    };
    stage.gateway.listeners.add(listener);
  });
}

/** The states that an execution went through, less those that only choose or wait, and less repeats. */
export function tasksOf({ states }) {
  return states.filter((name) => !/\?$|^Wait/.test(name)).filter((name, index, all) => name !== all[index - 1]);
}

export const keysUnder = async (stage, prefix) => (await stage.lake.store.list(prefix)).map(({ key }) => key);
