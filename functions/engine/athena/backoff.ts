import { setTimeout as sleep } from 'node:timers/promises';
import { afterRetries, mayPass } from '../../store/aws-calls.ts';

const MOST_CALLS = 8;
const FIRST_PAUSE_MILLISECONDS = 200;
const LONGEST_PAUSE_MILLISECONDS = 5000;

/** Doubles with each failure; the random half keeps callers that failed together from returning together. */
export function pauseAfter(failures: number): number {
  const longest = Math.min(FIRST_PAUSE_MILLISECONDS * 2 ** (failures - 1), LONGEST_PAUSE_MILLISECONDS);
  return (longest * (1 + Math.random())) / 2;
}

/** Ends early, and without an error, when the signal aborts. */
export async function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  if (milliseconds > 0) await sleep(milliseconds, undefined, signal && { signal }).catch(() => undefined);
}

/** Repeats a call that is safe to repeat while the service throttles it or cannot be reached. */
export async function withBackoff<Result>(service: string, call: () => Promise<Result>): Promise<Result> {
  for (let calls = 1; ; calls += 1) {
    try {
      return await call();
    } catch (error) {
      if (calls === MOST_CALLS || !mayPass(error)) throw afterRetries(service, error);
      await pause(pauseAfter(calls));
    }
  }
}
