import type { Fault } from './front/faults.ts';
import type { LoggedStatement } from './front/server.ts';

async function ask<Answer>(path: string, body?: unknown, rigUrl = process.env.FIRNLAKE_RIG): Promise<Answer> {
  if (!rigUrl) throw new Error('No rig is running: use `npm run test:aws`, or set FIRNLAKE_RIG.');
  const response = await fetch(`${rigUrl}/rig/${path}`, { method: 'POST', body: JSON.stringify(body ?? {}) });
  if (!response.ok) throw new Error(`The rig refused ${path}: ${await response.text()}`);
  return (await response.json()) as Answer;
}

/** The variables that point the AWS SDKs, and so `firnlake --aws`, at a rig. */
export function rigEnvironment(rigUrl?: string): Promise<Record<string, string>> {
  return ask('environment', {}, rigUrl);
}

/** Reads and disturbs one workgroup of the running rig. */
export function rigWorkGroup(workGroup: string) {
  return {
    inject: (fault: Fault) => ask('inject', { workGroup, fault }),
    /** Lifts every fault, and lets the statements that a `slow` one holds go on. */
    clearFaults: () => ask('clear', { workGroup }),
    /** Every execution so far, oldest first. A replayed token adds none. */
    statements: () => ask<LoggedStatement[]>('statements', { workGroup }),
  };
}
