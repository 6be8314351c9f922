import { join } from 'node:path';
import { Duck } from '../functions/engine/duckdb/duck.ts';
import { literal } from '../functions/engine/sql/literal.ts';
import { atMost, type Figure, type Timed, timeFirnlake } from './timing.ts';

const TRANSFERS_PER_DAY = 500_000;
const DAYS = ['2025-09-01', '2025-09-02', '2025-09-03', '2025-09-04', '2025-09-05', '2025-09-06'] as const;

/** Whether appending a day slows as history grows, and what a repeat and a correction cost beside it. */
export async function measure(folder: string): Promise<Figure[]> {
  const duck = await Duck.open({ spillFolder: join(folder, 'spill') });
  const load = async (day: string, changedRows = 0): Promise<Timed> => {
    const file = join(folder, 'transfers.parquet');
    await duck.run(`COPY (${transfersSql(day, changedRows)}) TO ${literal(file)}`);
    return timeFirnlake(['--lake', join(folder, 'lake'), 'balances', 'run', '--source', file]);
  };
  try {
    const appends: number[] = [];
    for (const day of DAYS) appends.push((await load(day)).seconds);
    const [, second = Number.NaN] = appends;
    const against = (seconds = Number.NaN): number => seconds / second;
    return [
      { what: 'balances, appending day 2 of 500,000 transfers', value: second, unit: 's' },
      atMost('balances, day 6 against day 2', against(appends.at(-1)), 1.3, 'x'),
      {
        what: 'balances, day 2 again against its first load',
        value: against((await load(DAYS[1])).seconds),
        unit: 'x',
      },
      {
        what: 'balances, day 2 with 1,000 corrections against its first load',
        value: against((await load(DAYS[1], 1000)).seconds),
        unit: 'x',
      },
    ];
  } finally {
    duck.close();
  }
}

/** The same wallets trade the same tokens every day, so that history grows while the current balances do not. */
function transfersSql(day: string, changedRows: number): string {
  const address = (salt: number, count: number): string =>
    `'0x' || left(sha256((hash(i, ${salt}) % ${count})::VARCHAR), 40)`;
  return `
    SELECT ${address(1, 200)} AS token_address, ${address(2, 100_000)} AS from_address, ${address(3, 100_000)} AS to_address,
      floor(pow(10, 3 + hash(i, ${literal(day)}) % 21000 / 1e3)) * if(i < ${changedRows}, 2, 1) AS value,
      '0x' || sha256(${literal(day)} || i) AS transaction_hash, i % 500 AS log_index, TIMESTAMP ${literal(day)} AS block_timestamp
    FROM range(${TRANSFERS_PER_DAY}) AS numbers (i)`;
}
