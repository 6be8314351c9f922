import { divide } from '../../engine/helpers/divide.ts';
import { decimal, fragment, identifier } from '../../engine/sql/literal.ts';
import type { SqlParameters } from '../../engine/sql/template.ts';
import { candles } from './tables.ts';

/** The console's queries look at Bitcoin in the last hour, and are there to be edited. */
export function savedQueryParameters(): SqlParameters {
  const from = fragment`(localtimestamp - INTERVAL '1' HOUR)`;
  return {
    symbol: 'BTCUSDT',
    exchanges: ['BINANCE'],
    exchange: 'BINANCE',
    otherSymbol: 'BTCUSD',
    otherExchange: 'KRAKEN',
    threshold: decimal('0.1'),
    candles: identifier(candles('5m').name),
    seconds: 300,
    from,
    since: from,
    to: fragment`localtimestamp`,
    fillTo: fragment`localtimestamp`,
    weighTo: fragment`localtimestamp`,
    divide,
  };
}
