import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Duck } from '../functions/engine/duckdb/duck.ts';
import { generateInput, type Job, timeSpark } from './peer.ts';
import { atLeast, atMost, type Figure, medianOf, type Timed, timeFirnlake } from './timing.ts';
import { WORKLOADS, type Workload } from './workloads.ts';

/** Each workload on firnlake and on Spark, whole process against whole process, with their results compared. */
export async function measureAgainstSpark(folder: string): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const workload of WORKLOADS) {
    const { name, job, rows, target } = workload;
    const inputs = freshInputs(workload, rows, folder);
    const input = inputs.at(-1) as string;
    const warehouse = join(folder, 'warehouse');
    const ours = await timeLoad(workload, inputs, folder, 3);
    for (const earlier of inputs.slice(0, -1)) await timeSpark(job, earlier, warehouse);
    const spark = await timeSpark(job, input, warehouse);
    const { compared, different } = await compareResults(workload.comparison(warehouse, input), folder);
    figures.push(
      atLeast(`${name}: faster than Spark`, spark.seconds / ours.seconds, target, 'x'),
      { what: '  firnlake', value: ours.seconds, unit: 's' },
      { what: '  Spark', value: spark.seconds, unit: 's' },
      { what: '  DuckDB, only reading the input', value: await secondsToRead(workload.reader(input)), unit: 's' },
      atMost('  firnlake, peak memory', ours.gigabytes, 4, 'GB'),
      { what: '  Spark, peak memory', value: spark.gigabytes, unit: 'GB' },
      atMost(`  results that differ, of ${compared}`, different, 0, 'rows'),
    );
  }
  return figures;
}

/** A job's largest workload at its size and at ten times that, without Spark. */
export async function measureScaling(job: Job, folder: string): Promise<Figure[]> {
  const workload = WORKLOADS.findLast((each) => each.job === job) as Workload;
  const usual = await timeLoad(workload, freshInputs(workload, workload.rows, folder), folder, 1);
  const large = await timeLoad(workload, freshInputs(workload, workload.rows * 10, folder), folder, 1);
  return [
    atMost(`${workload.name}: time at ten times the rows`, large.seconds / usual.seconds, 12, 'x'),
    { what: '  at ten times the rows', value: large.seconds, unit: 's' },
    atMost('  peak memory', large.gigabytes, 4, 'GB'),
  ];
}

function freshInputs(workload: Workload, rows: number, folder: string): string[] {
  rmSync(folder, { recursive: true, force: true });
  generateInput(workload.job, rows, join(folder, 'input'));
  return workload.inputs(join(folder, 'input'));
}

/** Times the load of the last input, into a lake that holds the earlier ones. */
async function timeLoad(workload: Workload, inputs: readonly string[], folder: string, count: number): Promise<Timed> {
  const [start, lake] = [join(folder, 'start'), join(folder, 'lake')];
  const load = (into: string, input: string): Promise<Timed> =>
    timeFirnlake(['--lake', into, ...workload.command(input)]);
  mkdirSync(start);
  for (const earlier of inputs.slice(0, -1)) await load(start, earlier);
  const reset = (): void => {
    rmSync(lake, { recursive: true, force: true });
    cpSync(start, lake, { recursive: true });
    // Or the load's first flush would pay for writing the copy and the inputs.
    execFileSync('sync');
  };
  return medianOf(count, () => load(lake, inputs.at(-1) as string), reset);
}

async function compareResults(select: string, folder: string): Promise<{ compared: number; different: number }> {
  const { stdout } = await timeFirnlake(['--lake', join(folder, 'lake'), '--format', 'json', 'sql', select]);
  const [result] = JSON.parse(stdout) as { compared: number; different: number }[];
  if (!result?.compared) throw new Error('Neither firnlake nor Spark wrote a row.');
  return result;
}

async function secondsToRead(reader: string): Promise<number> {
  const duck = await Duck.open({ spillFolder: '' });
  const started = performance.now();
  await duck.run(`SELECT max(COLUMNS(*)) FROM ${reader}`);
  const seconds = (performance.now() - started) / 1000;
  duck.close();
  return seconds;
}
