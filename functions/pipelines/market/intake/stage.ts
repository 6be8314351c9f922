import { Fragment } from '../../../engine/sql/literal.ts';
import { sql } from '../../../engine/sql/template.ts';
import { InputError } from '../../../errors.ts';
import type { InputFile, Intake, Source } from '../../../intake/intake.ts';
import { requireOwnIds } from '../guards.ts';
import { type Scope, scopeOf } from '../scope.ts';
import type { MarketOptions } from '../settings.ts';
import { stagedRanges, stagedTrades } from '../tables.ts';
import { binanceFormat } from './binance.ts';
import { identifyTrades, normaliseNames } from './identify.ts';
import { krakenFormat } from './kraken.ts';
import { isPlain, layoutOf, type TradeFormat } from './layout.ts';
import { namedFormat } from './named.ts';
import { defaultsOf } from './origin.ts';
import { BY_MESSAGE_ID, BY_TRADE_ID, dropRecutAggregates, dropRepeats } from './repeats.ts';

/** What intake has left in the staging tables. */
export interface StagedTrades {
  readonly count: number;
  /** The symbols, and in each hour the minutes from the first trade to the last. */
  readonly scope: Scope;
  /** Such as "BINANCE BTCUSDT", for the user to check. */
  readonly markets: readonly string[];
}

/** A day's sum of price times quantity must fit decimal(38,20), with room for the trades of other batches. */
const MOST_QUOTE_VOLUME = 1e17;

/** Stages the files' trades, each once and under its normal names, and their ranges. */
export async function stageTrades(
  intake: Intake,
  files: readonly InputFile[],
  options: MarketOptions,
): Promise<StagedTrades> {
  const formats: TradeFormat[] = [];
  // Binance publishes a checksum beside each dump.
  const sources = (await intake.sources(files)).filter(({ name }) => !name.endsWith('.CHECKSUM'));
  for (const [number, source] of sources.entries()) {
    const format = formatOf(source);
    await intake.stage(source, layoutOf(format, defaultsOf(source.name, format, options), number));
    formats.push(format);
  }
  const anyHas = (field: string): boolean => formats.some(({ fields }) => field in fields);
  let reusedIds = 0;
  if (anyHas('exchange') || anyHas('symbol')) await normaliseNames(intake);
  if (anyHas('message_id')) reusedIds += await dropRepeats(intake, BY_MESSAGE_ID);
  if (!formats.every(isPlain)) await identifyTrades(intake);
  if (!formats.every(isPlain) || (formats.length > 1 && (await haveFilesIdsInCommon(intake)))) {
    reusedIds += await dropRepeats(intake, BY_TRADE_ID);
    if (anyHas('first_fill')) await dropRecutAggregates(intake);
  }
  if (!options.trustIds) requireOwnIds(reusedIds);
  return stageRanges(intake);
}

function formatOf(source: Source): TradeFormat {
  const format = binanceFormat(source) ?? krakenFormat(source) ?? namedFormat(source);
  if (format.items === undefined && !source.fits(format.fields)) {
    throw source.wrongKind('trades', ['timestamp', 'price', 'quantity']);
  }
  return format;
}

async function haveFilesIdsInCommon(intake: Intake): Promise<boolean> {
  const found = await intake.duck.rows(`
    SELECT 1 FROM (${intake.rowsOf(stagedTrades)}) GROUP BY exchange, symbol, file_number
    QUALIFY min(trade_number) <= lag(max(trade_number)) OVER (PARTITION BY exchange, symbol ORDER BY min(trade_number))`);
  return found.length > 0;
}

async function stageRanges(intake: Intake): Promise<StagedTrades> {
  const trades = new Fragment(() => intake.rowsOf(stagedTrades));
  await intake.duck.run(`CREATE TEMP TABLE ranges AS ${sql('market/parts/ranges', { trades }).render('duckdb')}`);
  const [tooLarge] = await intake.duck.rows<{ market: string; day: string }>(`
    SELECT exchange || ' ' || symbol AS market, exchange_date AS day FROM ranges
    GROUP BY ALL HAVING sum(most_quote_volume) > ${MOST_QUOTE_VOLUME} ORDER BY ALL LIMIT 1`);
  if (tooLarge) {
    throw new InputError(
      `The trades of ${tooLarge.market} on ${tooLarge.day} may be worth over 10^17, more than a candle can hold. ` +
        'Check which columns are read as price and quantity; --column NAME=HEADER names them.',
    );
  }
  await intake.write(stagedRanges, 'FROM ranges');
  const markets = await intake.duck.rows<{ exchange: string; symbol: string; count: number }>(
    'SELECT exchange, symbol, sum(row_count) AS count FROM ranges GROUP BY ALL ORDER BY ALL',
  );
  const hours = await intake.duck.rows<{ from: number; to: number }>(`
    SELECT min(first_timestamp) // 60000000 * 60000 AS "from", (max(last_timestamp) // 60000000 + 1) * 60000 AS "to"
    FROM ranges GROUP BY exchange_date, exchange_hour`);
  return {
    count: markets.reduce((sum, { count }) => sum + count, 0),
    scope: scopeOf(
      markets.map(({ symbol }) => symbol),
      hours.map(({ from, to }) => [from, to]),
    ),
    markets: markets.map(({ exchange, symbol }) => `${exchange} ${symbol}`),
  };
}
