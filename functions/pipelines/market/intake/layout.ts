import type { Field, Fields, Layout } from '../../../intake/intake.ts';
import { AMOUNT, stagedTrades } from '../tables.ts';

/** One way in which trades are written down. Its SQL is DuckDB's. */
export interface TradeFormat {
  /** For messages: "Binance trades". */
  readonly name: string;
  /** `timestamp`, `price` and `quantity`, and any of the staged columns, `is_buyer_maker`, or what `columns` reads. */
  readonly fields: Fields;
  readonly items?: string;
  readonly skip?: string;
  readonly columns?: Readonly<Record<string, string>>;
  /** The exchange that writes this format. */
  readonly exchange?: 'BINANCE' | 'KRAKEN';
  /** Binance only: SQL that tells a trade in futures from a spot trade. */
  readonly isFutures?: string;
}

/** SQL for what the rows leave unsaid, or NULL. */
export interface Defaults {
  readonly exchange: string;
  readonly symbol: string;
  readonly currency: string;
}

type Place = Omit<Field, 'type'>;

/** The three fields of every trade, each with where to find it. */
export function tradeFields(timestamp: Place, price: Place, quantity: Place): Fields {
  return {
    timestamp: { type: 'timestamp', required: true, ...timestamp },
    price: { type: AMOUNT, required: true, ...price },
    quantity: { type: AMOUNT, required: true, ...quantity },
  };
}

/** Whether the format's rows can be staged as they are: one symbol, and a number that identifies each trade. */
export function isPlain({ fields }: TradeFormat): boolean {
  return fields.trade_number?.required === true && !('symbol' in fields) && !('exchange' in fields);
}

export function layoutOf(format: TradeFormat, defaults: Defaults, fileNumber: number): Layout {
  const { name, fields, items } = format;
  const has = (field: string): boolean => field in fields;
  const orNull = (field: string): string => (has(field) ? field : 'NULL');
  const sides = [
    has('side') ? SIDE : 'NULL',
    `CASE ${orNull('is_buyer_maker')} WHEN TRUE THEN 'SELL' WHEN FALSE THEN 'BUY' END`,
  ];
  const isAggregate =
    has('first_fill') && has('last_fill') ? 'first_fill IS NOT NULL AND last_fill IS NOT NULL' : 'FALSE';
  const ifAggregate = (value: string): string =>
    isAggregate === 'FALSE' ? 'NULL' : `CASE WHEN ${isAggregate} THEN ${value} END`;
  const fills = `MAP {'first_trade_id': first_fill::VARCHAR, 'last_trade_id': last_fill::VARCHAR}`;
  const exchange = `coalesce(${orNull('exchange')}, ${defaults.exchange})`;
  const symbol = `coalesce(${orNull('symbol')}, ${defaults.symbol})`;
  return {
    name,
    fields,
    ...(items === undefined ? {} : { items }),
    // Binance leaves trades of size zero in its files, and marks an aggregate that it has annulled with ids of -1.
    skip: ['quantity = 0', `${orNull('first_fill')} = -1`, ...(format.skip ? [format.skip] : [])].join(' OR '),
    reject: {
      'price is not above 0': 'price <= 0',
      'price is a trillion or more': 'price >= 1000000000000',
      'quantity is negative': 'quantity < 0',
      'timestamp is not between 1971 and 2200': `"timestamp" NOT BETWEEN '1971-01-01' AND '2200-01-01'`,
      'the ids of its fills are not in order': ifAggregate('first_fill NOT BETWEEN 0 AND last_fill'),
      'exchange is missing, and --exchange names none': `${exchange} IS NULL`,
      'symbol is missing, and --symbol names none': `${symbol} IS NULL`,
    },
    table: stagedTrades,
    columns: {
      exchange,
      symbol,
      currency:
        has('symbol') || has('exchange') ? orNull('currency') : `coalesce(${orNull('currency')}, ${defaults.currency})`,
      timestamp: 'epoch_us("timestamp")',
      side: `coalesce(${sides.join(', ')}, 'UNKNOWN')`,
      first_fill: ifAggregate('first_fill'),
      last_fill: ifAggregate('last_fill'),
      vendor_data: has('vendor_data')
        ? `coalesce(${ifAggregate(`map_concat(vendor_data, ${fills})`)}, vendor_data)`
        : ifAggregate(fills),
      file_number: String(fileNumber),
      ...(isPlain(format) ? {} : { row_position: 'row_position' }),
      ...format.columns,
    },
    ...(isPlain(format)
      ? { unique: has('first_fill') ? ['trade_number', 'first_fill'] : ['trade_number'] }
      : { numbered: true }),
  };
}

const SIDE = `CASE lower(side) WHEN 'buy' THEN 'BUY' WHEN 'b' THEN 'BUY' WHEN 'sell' THEN 'SELL' WHEN 's' THEN 'SELL'
  WHEN 'sell_short' THEN 'SELL_SHORT' END`;
