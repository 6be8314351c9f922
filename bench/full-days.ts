import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { daysFrom } from '../functions/days.ts';
import { generateInput } from './peer.ts';
import { atMost, type Figure, type Timed, timeFirnlake } from './timing.ts';
import { transfers } from './workloads.ts';

const LATE_DAY = '2025-09-10';
const APPENDED_DAYS = daysFrom('2025-09-11', '2025-09-20');

/** Days of the bucket's real size in a lake that fills up. The race against Spark loads only the first, the cheapest. */
export async function measure(folder: string): Promise<Figure[]> {
  const run = (...words: string[]): Promise<Timed> => timeFirnlake(['--lake', join(folder, 'lake'), ...words]);
  const load = (day: string): Promise<Timed> => {
    const input = join(folder, 'input');
    rmSync(input, { recursive: true, force: true });
    generateInput(transfers.job, transfers.rows, input, day);
    // Or the load's first flush would pay for writing its input.
    execFileSync('sync');
    return run(...transfers.command(input));
  };
  const appends: Timed[] = [];
  for (const day of APPENDED_DAYS) appends.push(await load(day));
  const late = await load(LATE_DAY);
  const check = await run('check');

  const firstSeconds = appends[0]?.seconds ?? Number.NaN;
  const againstFirst = (what: string, timed: Timed | undefined): Figure => ({
    what: `${what}, against day 1`,
    value: (timed?.seconds ?? Number.NaN) / firstSeconds,
    unit: 'x',
  });
  return [
    { what: `day 1 of ${transfers.name}`, value: firstSeconds, unit: 's' },
    againstFirst('day 2', appends[1]),
    againstFirst(`day ${appends.length}`, appends.at(-1)),
    atMost('  peak memory of any day', Math.max(...appends.map(({ gigabytes }) => gigabytes)), 4, 'GB'),
    againstFirst('a late day before them all', late),
    atMost('  peak memory', late.gigabytes, 4, 'GB'),
    againstFirst('check', check),
  ];
}
