import { dayOf } from '../../days.ts';
import { date, type Fragment, fragment, joinFragments, timestamp } from '../../engine/sql/literal.ts';
import { inChunks, MAX_PARTITIONS_PER_WRITE } from '../../engine/tables.ts';
import { clipped, coarsened, daysOf, envelope, merged, type Span, unitsOf } from './spans.ts';

/** A part of the trades or candles: some symbols, or all, during some spans of time. */
export interface Scope {
  readonly symbols: readonly string[] | 'all';
  readonly spans: readonly Span[];
}

// These keep a statement well under Athena's 256 KB. Past them a scope grows, which costs time and changes no result.
const MOST_SYMBOLS = 500;
const MOST_SPANS = 200;

export function scopeOf(symbols: readonly string[] | 'all', spans: readonly Span[]): Scope {
  const distinct = [...new Set(symbols)].sort();
  return { symbols: symbols === 'all' || distinct.length > MOST_SYMBOLS ? 'all' : distinct, spans: merged(spans) };
}

export function joined(first: Scope | undefined, second: Scope): Scope {
  if (!first) return second;
  const symbols = first.symbols === 'all' || second.symbols === 'all' ? 'all' : [...first.symbols, ...second.symbols];
  return scopeOf(symbols, [...first.spans, ...second.spans]);
}

/** The scope in pieces that one statement can write, where a partition is `unit` long. */
export function writablePieces({ symbols, spans }: Scope, unit: number): Scope[] {
  return inChunks(unitsOf(spans, unit))
    .flatMap((units) => inChunks(clipped(spans, envelope(units)), MOST_SPANS))
    .map((piece) => ({ symbols, spans: piece }));
}

/** A scope that covers this one and that one statement can name. */
export function readable({ symbols, spans }: Scope): Scope {
  return { symbols, spans: coarsened(spans, MOST_SPANS) };
}

/** The condition for the scope's rows in a table with `exchange_date`, `timestamp` and `symbol`. */
export function tradesIn(scope: Scope, prefix = fragment``): Fragment {
  return all(
    onDays(fragment`${prefix}exchange_date`, scope.spans),
    during(fragment`${prefix}"timestamp"`, scope.spans, microseconds),
    ofSymbols(scope, prefix),
  );
}

/** The condition for the scope's candles. */
export function windowsIn(scope: Scope, prefix = fragment``): Fragment {
  return all(
    onDays(fragment`${prefix}window_date`, scope.spans),
    during(fragment`${prefix}window_start`, scope.spans, (time) => timestamp(new Date(time))),
    ofSymbols(scope, prefix),
  );
}

/** The condition for the ranges of a scope of whole hours. */
export function rangesIn({ spans }: Scope): Fragment {
  return all(onDays(fragment`exchange_date`, spans), during(fragment`first_timestamp`, spans, microseconds));
}

export function microseconds(time: number): Fragment {
  return fragment`${BigInt(time) * 1000n}`;
}

/** A condition on a partition column alone. */
export function onDays(column: Fragment, spans: readonly Span[]): Fragment {
  const days = daysOf(spans);
  if (days.length <= MAX_PARTITIONS_PER_WRITE) return fragment`${column} IN (${days.map(date)})`;
  const [from, to] = envelope(spans);
  return fragment`${column} BETWEEN ${date(dayOf(new Date(from)))} AND ${date(dayOf(new Date(to - 1)))}`;
}

function during(column: Fragment, spans: readonly Span[], literalOf: (time: number) => Fragment): Fragment {
  const within = ([from, to]: Span): Fragment =>
    fragment`${column} >= ${literalOf(from)} AND ${column} < ${literalOf(to)}`;
  const outer = within(envelope(spans));
  return spans.length === 1 ? outer : fragment`${outer} AND (${joinFragments(spans.map(within), 'OR')})`;
}

function ofSymbols({ symbols }: Scope, prefix: Fragment): Fragment | undefined {
  return symbols === 'all' ? undefined : fragment`${prefix}symbol IN (${symbols})`;
}

function all(...conditions: (Fragment | undefined)[]): Fragment {
  return joinFragments(
    conditions.filter((condition) => condition !== undefined),
    'AND',
  );
}
