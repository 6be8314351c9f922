import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../functions/package-root.ts';

export interface Figure {
  readonly what: string;
  readonly value: number;
  readonly unit: string;
  readonly target?: string;
  readonly met?: boolean;
}

export interface Timed {
  readonly seconds: number;
  /** The peak resident memory of the process and its children; 0 where there is no /proc to ask. */
  readonly gigabytes: number;
  readonly stdout: string;
}

/** Runs a whole process, from its start to its exit. Throws unless it succeeds. */
export async function timeProcess(
  command: string,
  words: readonly string[],
  env: NodeJS.ProcessEnv = {},
): Promise<Timed> {
  const started = performance.now();
  const child = spawn(command, words, { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].on('data', (text: Buffer) => {
      printed[name] += text;
    });
  }
  let peak = 0;
  const watch = setInterval(() => {
    peak = Math.max(peak, peakBytesOf(String(child.pid)));
  }, 100);
  const [code] = await once(child, 'close').finally(() => clearInterval(watch));
  if (code !== 0) throw new Error(`${command} ${words.join(' ')} ended with ${code}:\n${printed.stderr.slice(-2000)}`);
  return { seconds: (performance.now() - started) / 1000, gigabytes: peak / 1e9, stdout: printed.stdout };
}

export function timeFirnlake(words: readonly string[], env?: NodeJS.ProcessEnv): Promise<Timed> {
  return timeProcess(process.execPath, [join(packageRoot, 'dist/cli/firnlake.js'), ...words], env);
}

/** The run with the median time. `before` resets what a run changes, and is not timed. */
export async function medianOf(count: number, run: () => Promise<Timed>, before?: () => void): Promise<Timed> {
  const runs: Timed[] = [];
  while (runs.length < count) {
    before?.();
    runs.push(await run());
  }
  return medianBy(runs, ({ seconds }) => seconds);
}

export function medianBy<Item>(items: readonly Item[], size: (item: Item) => number): Item {
  return items.toSorted((a, b) => size(a) - size(b))[Math.floor(items.length / 2)] as Item;
}

export function atMost(what: string, value: number, most: number, unit: string): Figure {
  return { what, value, unit, target: `at most ${most}`, met: value <= most };
}

export function atLeast(what: string, value: number, least: number, unit: string): Figure {
  return { what, value, unit, target: `at least ${least}`, met: value >= least };
}

function peakBytesOf(pid: string): number {
  try {
    const own = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) * 1024;
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
    );
    return children.reduce((sum, child) => sum + peakBytesOf(child), own);
  } catch {
    // The process has just ended, or this is not Linux.
    return 0;
  }
}
