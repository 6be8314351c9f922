import { join } from 'node:path';
import { literal } from '../functions/engine/sql/literal.ts';
import type { Job } from './peer.ts';

export interface Workload {
  readonly name: string;
  readonly job: Job;
  readonly rows: number;
  /** How many times faster than Spark firnlake aims to be. */
  readonly target: number;
  /** The inputs in the order of loading. The last one is timed. */
  inputs(folder: string): string[];
  command(input: string): string[];
  /** The DuckDB table function that reads an input, and does nothing else. */
  reader(input: string): string;
  /** A SELECT, in firnlake's lake, of `compared` rows and of how many are `different` in Spark's warehouse. */
  comparison(warehouse: string, input: string): string;
}

const parquetUnder = (...path: string[]): string => `read_parquet(${literal(join(...path, '**/*.parquet'))})`;

const addresses: Omit<Workload, 'name' | 'rows' | 'target'> = {
  job: 'addresses',
  inputs: (folder) => ['dump-2025-01-01.csv', 'dump-2025-01-02.csv'].map((name) => join(folder, name)),
  command: (input) => ['addresses', 'ingest', input],
  reader: (input) => `read_csv(${literal(input)}, delim = ';', header = true, all_varchar = true)`,
  comparison: (warehouse) => `
    SELECT count(*) AS compared,
      count(*) FILTER ((ours.op, ours.voie_nom) IS DISTINCT FROM (spark.op, spark.voie_nom)) AS different
    FROM (FROM bal_diff WHERE day = '2025-01-02') AS ours
    FULL JOIN ${parquetUnder(warehouse, 'bal_diff/day=2025-01-02')} AS spark USING (cle_interop)`,
};

export const transfers: Workload = {
  name: '3.7M transfers',
  job: 'transfers',
  rows: 3_700_000,
  target: 8,
  inputs: (folder) => [join(folder, 'date=2025-09-10')],
  command: (input) => ['balances', 'run', '--source', input],
  reader: (input) => parquetUnder(input),
  // Spark sums doubles, so it is right only to within a rounding error of what passed through the wallet.
  comparison: (warehouse, input) => `
    WITH gross AS (
      SELECT token_address, '0x' || right(wallet, 40) AS wallet_address, sum(value) AS volume
      FROM (SELECT token_address, unnest([from_address, to_address]) AS wallet, value FROM ${parquetUnder(input)})
      GROUP BY ALL
    ),
    spark AS (
      SELECT token_address, '0x' || right(wallet_address, 40) AS wallet_address, daily_balance::DOUBLE AS theirs
      FROM ${parquetUnder(warehouse, 'db/daily_balances/data')}
    )
    SELECT count(*) AS compared,
      count(*) FILTER (abs(coalesce(daily_balance::DOUBLE, 0) - coalesce(theirs, 0)) > 1e-9 * coalesce(volume, 0)) AS different
    FROM daily_balances
    FULL JOIN spark USING (token_address, wallet_address)
    LEFT JOIN gross USING (token_address, wallet_address)`,
};

const candlesOf = (width: string, warehouse: string): string => `
  SELECT (open_price, high_price, low_price, close_price, ours.volume, ours.trade_count)
    IS DISTINCT FROM (open, high, low, close, spark.volume, spark.trade_count) AS differs
  FROM gold_ohlcv_${width} AS ours
  FULL JOIN ${parquetUnder(warehouse, `db/ohlcv_${width}/data`)} AS spark
    ON ours.window_start = spark.window_start::TIMESTAMP`;

const trades: Workload = {
  name: '5M trades',
  job: 'trades',
  rows: 5_000_000,
  target: 8,
  inputs: (folder) => [join(folder, 'BTCUSDT-trades-2025-01-01.csv')],
  command: (input) => ['market', 'ingest', input, '--exchange', 'binance'],
  reader: (input) => `read_csv(${literal(input)}, header = false, all_varchar = true)`,
  comparison: (warehouse) => `
    SELECT count(*) AS compared, count(*) FILTER (differs) AS different
    FROM (${['1m', '5m', '1h', '1d'].map((width) => candlesOf(width, warehouse)).join(' UNION ALL ')})`,
};

export const WORKLOADS: readonly Workload[] = [
  { ...addresses, name: 'addresses, day 2, 10,000 rows', rows: 10_000, target: 20 },
  { ...addresses, name: 'addresses, day 2, 2M rows', rows: 2_000_000, target: 10 },
  transfers,
  trades,
];
