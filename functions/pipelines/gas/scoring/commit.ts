import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { escapeGlob } from '../../../engine/duckdb/duck.ts';
import { date, literal } from '../../../engine/sql/literal.ts';
import { sql } from '../../../engine/sql/template.ts';
import { inChunks } from '../../../engine/tables.ts';
import type { Row } from '../../../engine/values.ts';
import type { Intake } from '../../../intake/intake.ts';
import { stagedRejectedRows } from '../../../intake/tables.ts';
import type { IntakeContext, StepContext, StoreContext } from '../../../runner/pipeline.ts';
import { readJson, type Store, type StoredObject, writeJson } from '../../../store/store.ts';
import { stagedPredictions } from '../tables.ts';
import { SPOOL_PREFIX } from './spool.ts';

export interface CommitPlan {
  readonly task: 'commit';
  /** The spooled objects that the batch takes. */
  readonly keys: readonly string[];
  /** Whether more were waiting than one batch takes. */
  readonly isPartial: boolean;
}

export interface CommitBounds {
  /** The first partition that the commit touches; null when there is no prediction to commit. */
  readonly firstDay: string | null;
  /** Only the first commit of each hour compacts: doing so after every one would rewrite the day hundreds of times. */
  readonly compacts: boolean;
}

const LAST_COMMIT_KEY = 'state/gas/last-commit.json';
/** Just under the schedule's five minutes, so that every tick finds the next commit due. */
const LEAST_GAP_MS = 4 * 60_000;
const MOST_OBJECTS = 5000;
const MOST_BYTES = 40e6;
const REQUESTS_AT_ONCE = 25;

const RECORD_COLUMNS = `{hash: 'VARCHAR', "from": 'VARCHAR', "to": 'VARCHAR', value: 'VARCHAR', gas_price: 'VARCHAR',
  expected_time: 'DOUBLE', p90_time: 'DOUBLE', model_version: 'VARCHAR', "timestamp": 'TIMESTAMP',
  file: 'VARCHAR', line: 'BIGINT', reason: 'VARCHAR', text: 'VARCHAR', skipped: 'BIGINT'}`;

const ALL_PREDICTIONS = 'SELECT *, false AS is_change FROM spooled WHERE hash IS NOT NULL';

/** Of each hash's predictions, the last that differs from the one before it: what one commit for each would leave. */
const LAST_CHANGES = `WITH changes AS (
    SELECT *, rowid AS place, ("from", "to", value, gas_price, model_version) AS content
    FROM spooled WHERE hash IS NOT NULL
    QUALIFY content IS DISTINCT FROM lag(content) OVER (PARTITION BY hash ORDER BY "timestamp", place))
  SELECT *, count(*) OVER (PARTITION BY hash) > 1 AS is_change FROM changes
  QUALIFY row_number() OVER (PARTITION BY hash ORDER BY "timestamp" DESC, place DESC) = 1`;

/** In two narrow parts where they fit, since DuckDB parses a decimal of over 18 digits many times more slowly. */
const wideDecimal = (text: string, scale: number): string => `coalesce(
  TRY_CAST(split_part(${text}, '.', 1) AS BIGINT)::DECIMAL(38, ${scale})
    + ('0.' || split_part(${text}, '.', 2))::DECIMAL(18, ${scale}),
  ${text}::DECIMAL(38, ${scale}))`;

const lastCommit = (store: Store): Promise<{ at: string } | undefined> => readJson(store, LAST_COMMIT_KEY);

/** A run works until nothing is due, so under constant traffic only the gap keeps it from committing without end. */
export async function isCommitDue({ store, clock }: StoreContext): Promise<boolean> {
  const last = await lastCommit(store);
  if (last && Math.abs(Date.parse(clock) - Date.parse(last.at)) < LEAST_GAP_MS) return false;
  return (await store.list(SPOOL_PREFIX)).length > 0;
}

/** Stages the oldest spooled objects. */
export async function stageSpool(context: IntakeContext): Promise<CommitPlan> {
  const waiting = await context.store.list(SPOOL_PREFIX);
  const objects = oldestOf(waiting);
  const folder = mkdtempSync(join(tmpdir(), 'firnlake-spool-'));
  try {
    const paths: string[] = [];
    for (const chunk of inChunks([...objects.entries()], REQUESTS_AT_ONCE)) {
      const downloads = chunk.map(([index, object]) => context.store.download(object, join(folder, `${index}.jsonl`)));
      paths.push(...(await Promise.all(downloads)));
    }
    if (paths.length > 0) await stageRecords(await context.intake(), paths);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  return { task: 'commit', keys: objects.map(({ key }) => key), isPartial: objects.length < waiting.length };
}

function oldestOf(waiting: readonly StoredObject[]): StoredObject[] {
  let bytesBefore = 0;
  return waiting.slice(0, MOST_OBJECTS).filter(({ bytes }) => {
    const fits = bytesBefore < MOST_BYTES;
    bytesBefore += bytes;
    return fits;
  });
}

async function stageRecords(intake: Intake, paths: readonly string[]): Promise<void> {
  await intake.duck.run(`CREATE TEMP TABLE spooled AS
    SELECT * REPLACE (${wideDecimal('value', 18)} AS value, ${wideDecimal('gas_price', 9)} AS gas_price) FROM read_json(
    [${paths.map((path) => literal(escapeGlob(path))).join(', ')}],
    format = 'newline_delimited', hive_partitioning = false, columns = ${RECORD_COLUMNS})`);
  const [{ scored = 0, hashes = 0, rejected = 0, skipped = 0 } = {}] = await intake.duck.rows<Record<string, number>>(`
    SELECT count(hash) AS scored, count(DISTINCT hash) AS hashes, count(reason) AS rejected,
      coalesce(sum(skipped), 0) AS skipped
    FROM spooled`);
  if (scored > 0) await intake.write(stagedPredictions, hashes < scored ? LAST_CHANGES : ALL_PREDICTIONS);
  if (rejected > 0) await intake.write(stagedRejectedRows, 'FROM spooled WHERE reason IS NOT NULL');
  intake.count({ read: scored + rejected + skipped, accepted: hashes, duplicates: scored - hashes, skipped, rejected });
}

export async function boundCommit({ engine, store, batch, clock, counts }: StepContext): Promise<CommitBounds> {
  if (counts.accepted === 0) return { firstDay: null, compacts: false };
  const [touched] = await engine.query<{ first_day: string }>(sql('gas/find-first-day', { batch }));
  const last = await lastCommit(store);
  const hourOf = (moment: string): string => moment.slice(0, 'YYYY-MM-DDTHH'.length);
  return { firstDay: touched?.first_day ?? null, compacts: last !== undefined && hourOf(last.at) !== hourOf(clock) };
}

export async function commit({ engine, batch }: StepContext, { firstDay }: CommitBounds): Promise<void> {
  if (firstDay !== null) await engine.run(sql('gas/merge-predictions', { batch, first_day: date(firstDay) }));
}

export async function clearSpool({ store, clock, counts }: StepContext, { keys }: CommitPlan): Promise<Row> {
  await writeJson(store, LAST_COMMIT_KEY, { at: clock });
  for (const chunk of inChunks(keys, REQUESTS_AT_ONCE)) await Promise.all(chunk.map((key) => store.remove(key)));
  const { read, accepted, duplicates, skipped, rejected } = counts;
  return { rows: read, predictions: accepted, duplicates, skipped, rejected };
}
