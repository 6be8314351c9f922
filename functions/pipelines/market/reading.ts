import { divide } from '../../engine/helpers/divide.ts';
import { date, decimal, type Fragment, fragment, identifier, timestamp } from '../../engine/sql/literal.ts';
import { type Statement, sql } from '../../engine/sql/template.ts';
import { InputError } from '../../errors.ts';
import { listSome } from '../../reporter.ts';
import type { EngineContext } from '../../runner/pipeline.ts';
import { readCandleState } from './candle-state.ts';
import { microseconds, scopeOf, tradesIn } from './scope.ts';
import { aligned, clipped, floorTo, type Span } from './spans.ts';
import { normalExchange, normalSymbol } from './symbols.ts';
import { candles } from './tables.ts';
import { MILLISECONDS, type Width } from './widths.ts';

/** Times are epoch milliseconds. `from` is included and `to` is not; without them all trades count. */
export interface MarketRequest {
  readonly symbol: string;
  readonly exchange?: string | undefined;
  readonly from?: number | undefined;
  readonly to?: number | undefined;
}

/** A symbol on one exchange, as far as the lake has it. */
interface Market {
  readonly exchange: string;
  readonly symbol: string;
  readonly first_time: number;
  readonly last_time: number;
  /** The start of the last hour's trading that began before the request's `from`. */
  readonly earlier_time: number | null;
}

const moment = (time: number): Fragment => timestamp(new Date(time));

/** The candles whose windows start in the range. With `fill`, also those of windows without trades. */
export async function candlesQuery(
  context: EngineContext,
  request: MarketRequest,
  width: Width,
  fill = false,
): Promise<Statement> {
  const unit = MILLISECONDS[width];
  const firstStart = request.from === undefined ? undefined : Math.ceil(request.from / unit) * unit;
  const markets = await marketsOf(context, request, firstStart);
  const symbol = markets[0].symbol;
  const [from, to] = rangeOf(request, markets, unit);
  const since = fill ? floorTo(sinceOf(from, markets), unit) : from;
  const { dirty, keptFrom } = await readCandleState(context.store);
  const stale = dirty[width];
  if (
    stale &&
    (stale.symbols === 'all' || stale.symbols.includes(symbol)) &&
    clipped(aligned(stale.spans, unit), [from, to]).length > 0
  ) {
    context.reporter.note(`Trades have arrived that these candles will include after the next ${width} refresh.`);
  }
  return sql(fill ? 'market/queries/filled-candles' : 'market/queries/candles', {
    candles: candlesOrTrades(width, symbol, [since, to], keptFrom[width]),
    symbol,
    exchanges: markets.map(({ exchange }) => exchange),
    seconds: unit / 1000,
    since: moment(since),
    from: moment(from),
    to: moment(to),
    fillTo: request.to === undefined ? fragment`NULL` : moment(Math.min(to, Date.parse(context.clock))),
  });
}

/** The width's table, with candles computed from the trades for the part of the span that is past retention. */
function candlesOrTrades(width: Width, symbol: string, span: Span, keptFrom: string | undefined): Fragment {
  const table = identifier(candles(width).name);
  const expired =
    keptFrom === undefined ? [] : clipped(aligned([span], MILLISECONDS[width]), [0, Date.parse(keptFrom)]);
  if (keptFrom === undefined || expired.length === 0) return table;
  const seconds = MILLISECONDS[width] / 1000;
  const totals = sql('market/parts/totals-of-trades', { seconds, trades: tradesIn(scopeOf([symbol], expired)) });
  return fragment`(${sql('market/parts/candles-kept-or-computed', { table, keptFrom: date(keptFrom), totals, seconds, divide })})`;
}

/** Each exchange's mean price, with every price weighted by how long it stood. */
export async function twapQuery(context: EngineContext, request: MarketRequest): Promise<Statement> {
  const markets = await marketsOf(context, request, request.from);
  const [from, to] = rangeOf(request, markets);
  return sql('market/queries/twap', {
    symbol: markets[0].symbol,
    exchanges: markets.map(({ exchange }) => exchange),
    since: moment(sinceOf(from, markets)),
    from: moment(from),
    to: moment(to),
    weighTo: request.to === undefined ? fragment`NULL` : moment(Math.min(to, Date.parse(context.clock))),
    divide,
  });
}

/** Each trade of one market beside the nearest of another, where they are within a second of each other. */
export async function spreadQuery(
  context: EngineContext,
  request: MarketRequest,
  other: Pick<MarketRequest, 'symbol' | 'exchange'>,
  thresholdPercent = '0',
): Promise<Statement> {
  const [ours, theirs] = [await marketsOf(context, request), await marketsOf(context, other)];
  const pairs = ours.flatMap((a) =>
    theirs.flatMap((b) => (a.exchange === b.exchange && a.symbol === b.symbol ? [] : [{ a, b }])),
  );
  // One symbol on just two exchanges can only mean those two.
  const isMirrored =
    pairs.length === 2 && ours.length === 2 && theirs.length === 2 && ours[0].symbol === theirs[0].symbol;
  const [pair] = pairs;
  if (!pair)
    throw new InputError(`Only ${ours[0].exchange} has ${ours[0].symbol}. Name a second symbol to compare it with.`);
  if (pairs.length > 1 && !isMirrored) {
    const names = [...new Set([...ours, ...theirs].map(({ exchange, symbol }) => `${exchange}:${symbol}`))];
    throw new InputError(`Say which two to compare, as EXCHANGE:SYMBOL. The lake has ${listSome(names)}.`);
  }
  const [from, to] = rangeOf(request, [pair.a]);
  return sql('market/queries/spread', {
    exchange: pair.a.exchange,
    symbol: pair.a.symbol,
    otherExchange: pair.b.exchange,
    otherSymbol: pair.b.symbol,
    from: moment(from),
    to: moment(to),
    threshold: decimal(thresholdPercent),
    divide,
  });
}

async function marketsOf({ engine }: EngineContext, request: MarketRequest, from = 0): Promise<[Market, ...Market[]]> {
  const symbol = normalSymbol(request.symbol);
  const exchange = request.exchange === undefined ? undefined : normalExchange(request.exchange);
  const find = (condition: Fragment): Promise<Market[]> =>
    engine.query<Market>(sql('market/find-markets', { condition, from: microseconds(from) }));
  const [first, ...rest] = (await find(fragment`symbol = ${symbol}`)).filter(
    (market) => (exchange ?? market.exchange) === market.exchange,
  );
  if (first) return [first, ...rest];
  const known = (await find(fragment`TRUE`)).map((market) => `${market.symbol} on ${market.exchange}`);
  throw new InputError(
    `The lake has no trades of ${symbol}${exchange ? ` on ${exchange}` : ''}. ` +
      (known.length > 0 ? `It has ${listSome(known)}.` : '`firnlake market ingest FILE` loads some.'),
  );
}

function rangeOf({ from, to }: MarketRequest, markets: readonly Market[], unit = 1): Span {
  if (from !== undefined && to !== undefined && from >= to) {
    throw new InputError('--from must be before --to, which is not included.');
  }
  const first = floorTo(Math.min(...markets.map((market) => market.first_time)), unit);
  const end = Math.max(...markets.map((market) => market.last_time)) + 1;
  return [from ?? first, to ?? end];
}

/** Early enough to take in each market's last trade before `from`. */
function sinceOf(from: number, markets: readonly Market[]): number {
  return Math.min(from, ...markets.map((market) => market.earlier_time ?? from));
}
