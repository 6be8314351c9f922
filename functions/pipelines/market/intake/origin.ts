import { literal } from '../../../engine/sql/literal.ts';
import { InputError } from '../../../errors.ts';
import type { MarketOptions } from '../settings.ts';
import { endsInQuote, isQuote, normalExchange, normalSymbol, quoteCurrency } from '../symbols.ts';
import type { Defaults, TradeFormat } from './layout.ts';

const KNOWN_EXCHANGES = (
  'BINANCE_FUTURES BINANCE_US BINANCE KRAKEN_FUTURES KRAKEN COINBASE BITSTAMP BITFINEX BITMEX BYBIT OKX KUCOIN ' +
  'GEMINI DERIBIT UPBIT MEXC'
).split(' ');

/** The exchange and symbol of the rows that name none: from the flags, else the path, else the format. */
export function defaultsOf(path: string, format: TradeFormat, flags: MarketOptions): Defaults {
  // Nearest first: the file's own name, then its folder, and so on up.
  const segments = path.split(/[\\/]/).reverse();
  const exchange = flags.exchange ?? exchangeIn(segments, format);
  const symbol = flags.symbol ?? symbolIn(segments);
  const unknown = [
    ...((exchange ?? format.exchange ?? format.fields.exchange) ? [] : ['exchange']),
    ...((symbol ?? format.fields.symbol) ? [] : ['symbol']),
  ];
  if (unknown.length > 0) {
    throw new InputError(
      `${path}: neither its rows nor its path name the ${unknown.join(' or the ')}. ` +
        `Pass ${unknown.map((name) => `--${name}`).join(' and ')}, or put the file under ` +
        `${unknown.map((name) => `${name}=NAME/`).join('')}.`,
    );
  }
  const name = exchange === undefined ? format.exchange : normalExchange(exchange);
  const mayBeFutures = name === 'BINANCE' && flags.exchange === undefined;
  return {
    exchange: mayBeFutures ? binanceMarket(segments, format) : literal(name ?? null),
    symbol: literal(symbol === undefined ? null : normalSymbol(symbol)),
    currency: literal((symbol && quoteCurrency(symbol, name ?? '')) ?? null),
  };
}

function exchangeIn(segments: readonly string[], format: TradeFormat): string | undefined {
  const names = segments.map(normalExchange);
  const stated = folderValue('exchange', segments) ?? names.find((name) => KNOWN_EXCHANGES.includes(name));
  // A mere mention, as in kraken-vs-binance/, counts for less than a format of the exchange's own.
  const candidates = KNOWN_EXCHANGES.filter((known) => known.startsWith(format.exchange ?? ''));
  const mentioned = names.flatMap((name) => candidates.find((known) => `_${name}_`.includes(`_${known}_`)) ?? []);
  return stated ?? mentioned[0];
}

/** Binance's own download folders say spot/ or futures/. */
function binanceMarket(segments: readonly string[], { isFutures = 'false' }: TradeFormat): string {
  const market = segments.find((segment) => /^(spot|futures)$/i.test(segment))?.toLowerCase();
  return `if(${market ? market === 'futures' : isFutures}, 'BINANCE_FUTURES', 'BINANCE')`;
}

function symbolIn(segments: readonly string[]): string | undefined {
  return folderValue('symbol', segments) ?? segments.map(pairIn).find((pair) => pair !== undefined);
}

/** Only capitals count, or "macbeth" would be priced in ETH, unless the name is spelled like Binance's dumps. */
function pairIn(segment: string): string | undefined {
  const dumped = /^([\p{L}\d]+(?:_PERP|_\d{6})?)-(?:agg)?trades\b/iu.exec(segment)?.[1]?.toUpperCase();
  if (dumped && endsInQuote(dumped.replace(/_.*/, ''))) return dumped;
  const words = segment.split(/[-_.\s()]/);
  for (const [index, word] of words.entries()) {
    if (!/^\d*[A-Z][A-Z\d]*$/.test(word) || KNOWN_EXCHANGES.includes(word)) continue;
    const next = words[index + 1] ?? '';
    if (isQuote(next)) return `${word}/${next}`;
    if (endsInQuote(word)) return next === 'PERP' ? `${word}_PERP` : word;
  }
  return undefined;
}

function folderValue(key: string, segments: readonly string[]): string | undefined {
  const folder = segments.slice(1).find((segment) => segment.toLowerCase().startsWith(`${key}=`));
  return folder?.slice(key.length + 1).replace(/%2F/gi, '/') || undefined;
}
