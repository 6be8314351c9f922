import { addDays, dayOf } from '../../days.ts';
import { date, fragment } from '../../engine/sql/literal.ts';
import { sql } from '../../engine/sql/template.ts';
import type { Row } from '../../engine/values.ts';
import { InputError } from '../../errors.ts';
import type { IntakeContext, StepContext, WrittenTable } from '../../runner/pipeline.ts';
import {
  type CandleState,
  dueWidths,
  markedDirty,
  markedRefreshed,
  readCandleState,
  saveCandleState,
} from './candle-state.ts';
import { findTradeChanges, type TradeChanges } from './find-changes.ts';
import { type StagedTrades, stageTrades } from './intake/stage.ts';
import { entriesOf, refreshCandles, windowsToRefresh } from './refresh.ts';
import { joined, onDays, type Scope, scopeOf } from './scope.ts';
import type { MarketOptions, MarketSettings } from './settings.ts';
import type { Span } from './spans.ts';
import { candles, tradeRanges, trades } from './tables.ts';
import { type ByWidth, DAY, WIDTHS } from './widths.ts';
import { rebuildRanges, writeTrades } from './write-trades.ts';

const BACKFILL_DAYS = 7;

export interface MarketPlan {
  readonly staged?: StagedTrades | undefined;
  readonly trustIds: boolean;
  readonly refresh: MarketOptions['refresh'];
  readonly backfill?: { readonly from: string; readonly to: string } | undefined;
}

export interface MarketChanges {
  readonly trades?: TradeChanges | undefined;
  /** The days of a backfill that can have trades. */
  readonly rebuilt: readonly Span[];
  /** The state with this batch's markers, before any refresh. */
  readonly state: CandleState;
  readonly windows: ByWidth<Scope>;
}

type Context = StepContext<MarketSettings>;

export async function plan(context: IntakeContext<MarketSettings>, options: MarketOptions): Promise<MarketPlan> {
  const { files, clock } = context;
  const { trustIds = false, refresh } = options;
  const staged = files.length > 0 ? await stageTrades(await context.intake(), files, options) : undefined;
  if (!options.backfill) return { staged, trustIds, refresh };
  const { to = dayOf(clock), from = addDays(to, 1 - BACKFILL_DAYS) } = options.backfill;
  if (from > to) throw new InputError(`--from ${from} is after --to ${to}.`);
  return { staged, trustIds, refresh: 'all', backfill: { from, to } };
}

export async function prepare(
  context: Context,
  { staged, trustIds, refresh, backfill }: MarketPlan,
): Promise<MarketChanges> {
  const changes = staged && (await findTradeChanges(context, staged, trustIds));
  const rebuilt = backfill ? await tradedPartOf(context, backfill) : [];
  let state = await readCandleState(context.store);
  for (const scope of [changes?.added, changes?.amended, scopeOf('all', rebuilt)]) {
    if (scope?.spans.length) state = markedDirty(state, scope);
  }
  const wanted = refresh === 'all' ? WIDTHS : refresh === 'due' ? dueWidths(state, context) : [];
  return { trades: changes, rebuilt, state, windows: windowsToRefresh(state, wanted) };
}

async function tradedPartOf({ engine }: Context, { from, to }: { from: string; to: string }): Promise<Span[]> {
  const select = sql('market/traded-days', { from: date(from), to: date(to) });
  const [days] = await engine.query<{ first_day: string | null; last_day: string | null }>(select);
  return days?.first_day && days.last_day ? [[Date.parse(days.first_day), Date.parse(days.last_day) + DAY]] : [];
}

export async function integrate(context: Context, { staged }: MarketPlan, changes: MarketChanges): Promise<void> {
  // Markers go first, so that no trade is ever stored while its candles pass for fresh.
  await saveCandleState(context.store, changes.state);
  if (staged && changes.trades) await writeTrades(context, staged, changes.trades);
  await rebuildRanges(context.engine, changes.rebuilt);
  await refreshCandles(context.engine, changes.windows);
}

/** Where the batch has written trades, if it has. */
function writtenTrades({ trades: changes }: MarketChanges): Scope | undefined {
  const scope = changes && joined(changes.added, changes.amended);
  return scope?.spans.length ? scope : undefined;
}

export function written(changes: MarketChanges): WrittenTable[] {
  const spans = writtenTrades(changes)?.spans;
  const tradeTables = spans
    ? [{ table: trades, partitions: onDays(fragment`exchange_date`, spans) }, { table: tradeRanges }]
    : [];
  const candleTables = entriesOf(changes.windows).map(([width, scope]): WrittenTable => {
    const table = candles(width);
    // Athena may refuse a condition on a column that is partitioned by its month. Such tables are small.
    return table.partitionBy?.includes('window_date')
      ? { table, partitions: onDays(fragment`window_date`, scope.spans) }
      : { table };
  });
  return [...tradeTables, ...candleTables];
}

export async function finish(context: Context, { staged, backfill }: MarketPlan, changes: MarketChanges): Promise<Row> {
  const { store, clock, counts } = context;
  const refreshed = entriesOf(changes.windows).map(([width]) => width);
  await saveCandleState(store, markedRefreshed(changes.state, refreshed, clock));
  if (!staged || !changes.trades) return { ...backfill, refreshed };
  const { inserted, corrected } = changes.trades;
  return {
    markets: [...staged.markets],
    rows: counts.read,
    inserted,
    corrected,
    duplicates: counts.accepted + counts.duplicates - inserted - corrected,
    skipped: counts.skipped,
    rejected: counts.rejected,
    refreshed,
  };
}
