import type { Intake } from '../../../intake/intake.ts';
import { stagedTrades } from '../tables.ts';

/** Rows that agree in `key` are versions of one trade, and the one with the greatest `rank` is kept. */
interface Identity {
  readonly appliesTo: string;
  readonly key: readonly string[];
  readonly rank: string;
}

const LATER = '(file_number::BIGINT << 40) + coalesce(row_position, 0)';

export const BY_MESSAGE_ID: Identity = { appliesTo: 'message_id IS NOT NULL', key: ['message_id'], rank: LATER };

/** A file that starts in mid-second gives its first trades without ids too early a place, so the later place wins. */
export const BY_TRADE_ID: Identity = {
  appliesTo: 'TRUE',
  key: ['exchange', 'symbol', 'trade_number', 'trade_id', 'first_fill'],
  rank: `(if(starts_with(trade_id, 'noid-'), coalesce(source_sequence, 0), 0)::HUGEINT << 62) + ${LATER}`,
};

/** Keeps one version of each trade. Gives how many of those dropped look like other trades under the same id. */
export async function dropRepeats(intake: Intake, { appliesTo, key, rank }: Identity): Promise<number> {
  const rows = intake.rowsOf(stagedTrades);
  const varies = (column: string): string => `min(${column}) <> max(${column})`;
  // Hashes find the few rows worth grouping by their whole key.
  const hashes = `SELECT hash(${key.join(', ')}) FROM (${rows}) WHERE ${appliesTo} GROUP BY 1 HAVING count(*) > 1`;
  await intake.duck.run(`CREATE OR REPLACE TEMP TABLE repeated AS
    SELECT ${key.join(', ')}, max(${rank}) AS best_rank,
      if(${varies('"timestamp"')} AND (${varies('price')} OR ${varies('quantity')}), count(*) - 1, 0) AS unrelated
    FROM (${rows}) WHERE hash(${key.join(', ')}) IN (${hashes}) GROUP BY ALL`);
  const [tally] = await intake.duck.rows<{ unrelated: number | null }>(
    'SELECT sum(unrelated) AS unrelated FROM repeated',
  );
  if (!tally || tally.unrelated === null) return 0;
  const isSameKey = key.map((column) => `trade.${column} IS NOT DISTINCT FROM repeated.${column}`).join(' AND ');
  await intake.write(
    stagedTrades,
    `SELECT trade.* FROM (SELECT *, ${rank} AS own_rank FROM (${rows})) AS trade
     ANTI JOIN repeated ON ${isSameKey} AND own_rank < best_rank`,
  );
  return tally.unrelated;
}

/** Binance's stream and its dumps may cut one aggregate differently. Under one id, a shared fill makes two the same. */
export async function dropRecutAggregates(intake: Intake): Promise<void> {
  const rows = intake.rowsOf(stagedTrades);
  const ranked = `SELECT *, ${LATER} AS own_rank FROM (${rows})`;
  const hasLaterCut = `(${ranked} WHERE first_fill IS NOT NULL) AS later
    ON trade.exchange = later.exchange AND trade.symbol = later.symbol AND trade.trade_number = later.trade_number
      AND trade.first_fill <= later.last_fill AND later.first_fill <= trade.last_fill AND trade.own_rank < later.own_rank`;
  const found = await intake.duck.rows(`SELECT 1 FROM (${ranked}) AS trade SEMI JOIN ${hasLaterCut} LIMIT 1`);
  if (found.length > 0)
    await intake.write(stagedTrades, `SELECT trade.* FROM (${ranked}) AS trade ANTI JOIN ${hasLaterCut}`);
}
