import { oversizedWordValue, wordValue } from '../../engine/helpers/whole-numbers.ts';
import { literal } from '../../engine/sql/literal.ts';
import type { Layout, Source } from '../../intake/intake.ts';
import { amountPart, type LayoutPart } from './amounts.ts';
import { TOPICS, WETH, ZERO_ADDRESS } from './ethereum.ts';
import type { Kind } from './settings.ts';
import { stagedBlocks, stagedOpening, stagedTransfers } from './tables.ts';

const PADDED = literal(`0x${'0'.repeat(24)}`);

/**
 * Steps that make each of these columns 42 lower-case characters, or NULL if it is no address. The usual spellings get
 * by with one short match, since this is the dearest part of reading a transfer.
 */
function addressSteps(...names: string[]): Record<string, string>[] {
  const unpadded = (text: string): string =>
    `if(strlen(${text}) = 66 AND prefix(${text}, ${PADDED}), '0x' || substr(${text}, 27), ${text})`;
  const checked = (text: string): string => `CASE WHEN regexp_full_match(${text}, '0x[0-9a-f]{40}') THEN ${text}
    WHEN regexp_full_match(${text}, '0[xX]([0-9a-fA-F]{24})?[0-9a-fA-F]{40}') THEN '0x' || lower(right(${text}, 40)) END`;
  return [unpadded, checked].map((step) => Object.fromEntries(names.map((name) => [name, step(name)])));
}

const addressRules = (...names: string[]): Record<string, string> =>
  Object.fromEntries(names.map((name) => [`${name} is not an address`, `${name} IS NULL`]));

const requiredText = (...aliases: string[]) => ({ type: 'string', required: true, aliases }) as const;
const tokenField = requiredText('contract_address', 'token');

function tokenTransfersPart(source: Source): LayoutPart {
  const amount = amountPart(source, 'value', ['amount']);
  const addresses = { token_address: tokenField, from_address: requiredText('from'), to_address: requiredText('to') };
  const names = Object.keys(addresses);
  return {
    fields: { ...addresses, ...amount.fields },
    derive: [...addressSteps(...names), ...amount.derive],
    reject: { ...addressRules(...names), 'value is negative': 'value < 0', ...amount.reject },
    columns: amount.columns,
  };
}

/** The same rules as sql/balances/bucket/logs.sql. An NFT's Transfer has a fourth topic in place of data. */
function logsPart(): LayoutPart {
  const is = (topic: string, count: number): string =>
    `(lower(topics[1]) = ${literal(topic)} AND len(topics) = ${count})`;
  const isWeth = `address = ${literal(WETH)}`;
  const movesTokens = `${is(TOPICS.transfer, 3)} OR (${isWeth} AND (${is(TOPICS.deposit, 2)} OR ${is(TOPICS.withdrawal, 2)}))`;
  const from = `if(${is(TOPICS.deposit, 2)}, ${literal(ZERO_ADDRESS)}, topics[2])`;
  const to = `if(${is(TOPICS.withdrawal, 2)}, ${literal(ZERO_ADDRESS)}, topics[-1])`;
  return {
    fields: { address: tokenField, topics: { type: 'array<string>', required: true }, data: requiredText() },
    derive: [{ from_address: from, to_address: to }, ...addressSteps('address', 'from_address', 'to_address')],
    // A log may have no topics, but a row without a log index either is no log at all, and is rejected.
    skip: `NOT coalesce(${movesTokens}, FALSE) AND NOT (topics IS NULL AND log_index IS NULL)
      OR (strlen(data) <> 66 AND regexp_full_match(data, '0[xX]([0-9a-fA-F]{2})*'))`,
    reject: {
      ...addressRules('address'),
      'a topic is not an address': 'from_address IS NULL OR to_address IS NULL',
      'data is not hex': `NOT regexp_full_match(data, '0[xX][0-9a-fA-F]{64}')`,
    },
    columns: {
      token_address: 'address',
      amount: wordValue('duckdb', 'lower(data)'),
      approximate_amount: oversizedWordValue('duckdb', 'lower(data)'),
    },
  };
}

const TIME_ALIASES = ['block_time', 'timestamp', 'block_date', 'date'];

export const hasTimes = (source: Source): boolean => source.has('block_timestamp', ...TIME_ALIASES);

/** What a file holds, by its columns. */
export function contentsOf(source: Source): Kind | 'blocks' {
  if (source.has('topics')) return 'logs';
  if (source.has('token_address', ...tokenField.aliases)) return 'token_transfers';
  if (source.has('number') && source.has('timestamp')) return 'blocks';
  throw source.wrongKind('token transfers or logs', [
    'transaction_hash, log_index, block_timestamp',
    'and either token_address, from_address, to_address, value or address, topics, data',
  ]);
}

export const TRANSFER_KEY = ['block_date', 'transaction_key_1', 'transaction_key_2', 'log_index'];

interface Placing {
  readonly fileNumber: number;
  /** The date of the `date=` folder that the file lies in. */
  readonly partition: string | undefined;
  /** For a file without times: SQL for the day of a row. */
  readonly day: string | undefined;
}

export function transfersLayout(source: Source, kind: Kind, { fileNumber, partition, day }: Placing): Layout {
  const part = kind === 'logs' ? logsPart() : tokenTransfersPart(source);
  const blockDate = day ?? 'CAST(block_timestamp AS DATE)';
  return {
    ...part,
    name: kind === 'logs' ? 'logs of token transfers' : 'token transfers',
    table: stagedTransfers,
    fields: {
      ...part.fields,
      transaction_hash: requiredText('tx_hash'),
      log_index: { type: 'bigint', required: true },
      block_number: { type: 'bigint' },
      last_modified: { type: 'timestamp' },
      ...(day ? {} : { block_timestamp: { type: 'timestamp', required: true, aliases: TIME_ALIASES } }),
    },
    reject: {
      ...part.reject,
      ...(day && { 'its block is not in the blocks file': `${day} IS NULL` }),
      // Such a row would otherwise stand for the whole of another date, and replace it.
      ...(partition && { [`its UTC day is not ${partition}, its folder's`]: `${blockDate} <> ${literal(partition)}` }),
    },
    columns: {
      ...part.columns,
      block_date: blockDate,
      // 126 bits tell transactions apart as well as their 66 characters do, and are far quicker to stage.
      transaction_key_1: 'hash(lower(transaction_hash)) >> 1',
      transaction_key_2: "hash('#' || lower(transaction_hash)) >> 1",
      file_number: String(fileNumber),
    },
    unique: TRANSFER_KEY,
  };
}

export const blocksLayout: Layout = {
  name: 'blocks',
  table: stagedBlocks,
  fields: { number: { type: 'bigint', required: true }, timestamp: { type: 'timestamp', required: true } },
  columns: { block_number: 'number', block_date: 'CAST("timestamp" AS DATE)' },
};

export function openingLayout(source: Source): Layout {
  const amount = amountPart(source, 'balance', ['amount', 'value']);
  return {
    name: 'opening balances',
    table: stagedOpening,
    fields: {
      wallet_address: requiredText('wallet', 'holder', 'address'),
      token_address: tokenField,
      ...amount.fields,
    },
    derive: [...addressSteps('wallet_address', 'token_address'), ...amount.derive],
    reject: { ...addressRules('wallet_address', 'token_address'), ...amount.reject },
    columns: amount.columns,
    unique: ['wallet_address', 'token_address'],
  };
}
