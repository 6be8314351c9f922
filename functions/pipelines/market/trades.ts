import type { Engine } from '../../engine/engine.ts';
import { fragment } from '../../engine/sql/literal.ts';
import { type SqlParameters, sql } from '../../engine/sql/template.ts';
import type { StepContext } from '../../runner/pipeline.ts';
import { requireNoDoubles, requireOwnIds } from './guards.ts';
import type { StagedTrades } from './intake/stage.ts';
import { microseconds, onDays, rangesIn, readable, type Scope, scopeOf, tradesIn, writablePieces } from './scope.ts';
import type { MarketSettings } from './settings.ts';
import { aligned, envelope, type Span } from './spans.ts';
import { CHANGES_TABLE } from './tables.ts';
import { DAY, HOUR } from './widths.ts';

/** What a batch does to the trade table. */
export interface TradeChanges {
  readonly inserted: number;
  readonly corrected: number;
  /** False where no stored trade could be among the staged ones. Then all are new, and there is no work table. */
  readonly isCompared: boolean;
  /** Where trades are added. */
  readonly added: Scope;
  /** Where corrections replace, remove or put trades. */
  readonly amended: Scope;
}

type Context = StepContext<MarketSettings>;

interface HourToSearch {
  readonly hour_start: number;
  readonly has_stored_trades: boolean;
  readonly has_mixed_kinds: boolean;
}

interface ChangedHour {
  readonly action: 'insert' | 'correct' | 'remove';
  readonly symbols: string;
  readonly first_minute: number;
  readonly end_minute: number;
  readonly row_count: number;
  readonly unrelated_count: number;
}

const IS_INSERTED = fragment`message_id IN (SELECT message_id FROM work_market_changes WHERE action = 'insert')`;

export async function findTradeChanges(
  context: Context,
  staged: StagedTrades,
  trustIds: boolean,
): Promise<TradeChanges> {
  const { engine, batch, settings } = context;
  const hours = await engine.query<HourToSearch>(
    sql('market/find-hours-to-search', { batch, textIdSearchHours: settings.textIdSearchHours }),
  );
  // A message id may have moved to another symbol, so every symbol is searched.
  const within = (wanted: readonly HourToSearch[]): Scope =>
    readable(
      scopeOf(
        'all',
        wanted.map(({ hour_start }) => [hour_start, hour_start + HOUR]),
      ),
    );

  const searched = hours.filter((hour) => hour.has_stored_trades);
  let changes: TradeChanges = {
    inserted: staged.count,
    corrected: 0,
    isCompared: false,
    added: staged.scope,
    amended: scopeOf([], []),
  };
  if (searched.length > 0) {
    await engine.materialize(
      CHANGES_TABLE,
      sql('market/find-changes', { ...incoming(context), trades: tradesIn(within(searched)) }),
    );
    const changed = await engine.query<ChangedHour>(sql('market/summarize-changes'));
    if (!trustIds) requireOwnIds(changed.reduce((sum, hour) => sum + hour.unrelated_count, 0));
    changes = changesOf(changed);
  }

  const mixed = hours.filter((hour) => hour.has_mixed_kinds);
  if (mixed.length > 0 && changes.inserted > 0) {
    const trades = tradesIn({ ...within(mixed), symbols: staged.scope.symbols });
    await requireNoDoubles(
      engine,
      { ...incoming(context), trades, isNew: changes.isCompared ? IS_INSERTED : true },
      trustIds,
    );
  }
  return changes;
}

function changesOf(hours: readonly ChangedHour[]): TradeChanges {
  const of = (...actions: ChangedHour['action'][]): ChangedHour[] =>
    hours.filter(({ action }) => actions.includes(action));
  const count = (some: ChangedHour[]): number => some.reduce((sum, hour) => sum + hour.row_count, 0);
  const scope = (some: ChangedHour[]): Scope =>
    scopeOf(
      some.flatMap(({ symbols }) => symbols.split(' ')),
      some.map((hour) => [hour.first_minute, hour.end_minute]),
    );
  return {
    inserted: count(of('insert')),
    corrected: count(of('correct')),
    isCompared: true,
    added: scope(of('insert')),
    amended: scope(of('correct', 'remove')),
  };
}

export async function writeTrades(context: Context, { isCompared, added, amended }: TradeChanges): Promise<void> {
  const { engine, batch } = context;
  for (const piece of writablePieces(amended, HOUR)) {
    const bounds = { ...inMicroseconds(piece), targetTrades: tradesIn(piece, fragment`target.`) };
    await engine.run(sql('market/merge-corrections', { ...incoming(context), ...bounds }));
  }
  for (const piece of writablePieces(added, HOUR)) {
    const bounds = { ...inMicroseconds(piece), trades: tradesIn(piece) };
    await engine.run(
      sql('market/insert-trades', { ...incoming(context), ...bounds, isNew: isCompared ? IS_INSERTED : true }),
    );
  }
  if (isCompared) return rebuildRanges(engine, [...added.spans, ...amended.spans]);
  for (const { spans } of writablePieces(scopeOf('all', aligned(added.spans, DAY)), DAY)) {
    const days = {
      days: onDays(fragment`exchange_date`, spans),
      targetDays: onDays(fragment`target.exchange_date`, spans),
    };
    await engine.run(sql('market/extend-ranges', { batch, ...days }));
  }
}

/** Makes the ranges of the hours that the spans touch those of the stored trades. */
export async function rebuildRanges(engine: Engine, spans: readonly Span[]): Promise<void> {
  for (const piece of writablePieces(scopeOf('all', aligned(spans, HOUR)), DAY)) {
    await engine.run(
      sql('market/rebuild-ranges', {
        trades: sql('market/parts/stored-trades', { trades: tradesIn(piece) }),
        storedRanges: rangesIn(piece),
        targetDays: onDays(fragment`target.exchange_date`, piece.spans),
      }),
    );
  }
}

function incoming({ batch, clock }: Context): SqlParameters {
  return { batch, clock: microseconds(Date.parse(clock)) };
}

function inMicroseconds({ spans }: Scope): SqlParameters {
  const [from, to] = envelope(spans);
  return { from: microseconds(from), to: microseconds(to) };
}
