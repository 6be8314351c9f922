import { identifier } from '../../engine/sql/literal.ts';
import { sql } from '../../engine/sql/template.ts';
import {
  type Column,
  column,
  type ExternalTable,
  type Relation,
  type StagingTable,
  type Table,
  type View,
} from '../../engine/tables.ts';
import { FIRST_BLOCK_DATE } from './ethereum.ts';
import { type BalanceSettings, KINDS, type Kind, locationOf } from './settings.ts';

const token = column('token_address', 'string', "The token's contract, as 42 lower-case characters.");
const wallet: Column = {
  ...column('wallet_address', 'string', 'The holder. The zero address is the other side of mints and burns.'),
  isRandom: true,
};
const blockDate = column('block_date', 'date', 'The UTC day of the blocks.');

/** An amount that is exact unless it, or something added into it, has more than 38 digits. */
function amountColumns(name: string, comment: string): Column[] {
  return [
    {
      ...column(name, 'decimal(38,0)', `${comment}, in the token's raw units. NULL where is_approximate.`),
      isRandom: true,
    },
    column(`approximate_${name}`, 'double', `Stands in for ${name} where is_approximate; otherwise NULL.`),
    column('is_approximate', 'boolean', 'Whether an amount or a sum behind this row passed 38 digits.'),
  ];
}

export const dailyBalances = ({ dailyBalancesTable }: BalanceSettings): Table => ({
  kind: 'table',
  name: dailyBalancesTable,
  comment: "Each wallet's net change per token and day. A change of zero has no row.",
  columns: [token, wallet, blockDate, ...amountColumns('daily_balance', 'Received less sent')],
  key: ['block_date', 'token_address', 'wallet_address'],
  partitionBy: ['block_date'],
});

export const walletBalances = ({ walletBalancesTable }: BalanceSettings): Table => ({
  kind: 'table',
  name: walletBalancesTable,
  comment: "Each wallet's running balance per token, with a row for each day on which it changed.",
  columns: [
    wallet,
    token,
    column('date', 'date', "The UTC day of the change. The balance holds until the pair's next row."),
    ...amountColumns('balance', 'The balance at the end of that day'),
  ],
  key: ['date', 'wallet_address', 'token_address'],
  partitionBy: ['date'],
});

export const currentBalances: Table = {
  kind: 'table',
  name: 'current_balances',
  comment: 'The latest balance of each wallet and token, including those that are back at zero.',
  columns: [
    wallet,
    token,
    column('as_of_date', 'date', 'The last day whose change is in the balance.'),
    ...amountColumns('balance', 'The balance'),
  ],
  key: ['wallet_address', 'token_address'],
};

export const openingBalances: Table = {
  kind: 'table',
  name: 'opening_balances',
  comment: 'The balances that the history starts from. Empty if it starts from zero.',
  columns: [
    wallet,
    token,
    column('date', 'date', 'The UTC day at whose end they held; the same in every row.'),
    ...amountColumns('balance', 'The balance'),
  ],
  key: ['date', 'wallet_address', 'token_address'],
};

export const dailyVolumes: Table = {
  kind: 'table',
  name: 'daily_volumes',
  comment: 'How much of each token moved on each day.',
  columns: [
    token,
    blockDate,
    column('transfers', 'bigint', 'The number of transfers, mints and burns included.'),
    ...amountColumns('volume', 'The sum of their amounts'),
  ],
  key: ['block_date', 'token_address'],
  partitionBy: ['block_date'],
};

const walletBalanceMaps: View = {
  kind: 'view',
  name: 'wallet_balance_maps',
  comment: "Each wallet's current balances, as one map from token to amount.",
  select: sql('balances/balance-maps', { current: identifier(currentBalances.name) }),
};

const blockNumber = column('block_number', 'bigint', 'The block.');
const identity = [
  column('log_index', 'bigint', "The log's place in its block. With the transaction, it identifies a transfer."),
  blockNumber,
  column('last_modified', 'timestamp', 'When the row was exported. Of two copies the later counts.'),
];
const stagedAmount = [
  column('amount', 'decimal(38,0)', 'The amount, unless it has more than 38 digits.'),
  column('approximate_amount', 'double', 'The amount, if it has.'),
];

const TOKENS_IN_A_DAY = 16_000;

export const stagedTransfers: StagingTable = {
  kind: 'staging',
  name: 'stg_token_transfers',
  comment: 'The transfers in the files of a batch, each once.',
  columns: [
    token,
    { ...column('from_address', 'string', 'The sender.'), isRandom: true },
    { ...column('to_address', 'string', 'The receiver.'), isRandom: true },
    blockDate,
    ...stagedAmount,
    column('transaction_key_1', 'bigint', "A digest of the transaction's hash."),
    column('transaction_key_2', 'bigint', 'Another.'),
    ...identity,
    column('file_number', 'int', "The file's place in the batch."),
  ],
  dictionarySize: TOKENS_IN_A_DAY,
};

export const stagedOpening: StagingTable = {
  kind: 'staging',
  name: 'stg_opening_balances',
  comment: 'The balances in a file of opening balances.',
  columns: [token, wallet, ...stagedAmount],
};

export const stagedBlocks: StagingTable = {
  kind: 'staging',
  name: 'stg_blocks',
  comment: 'The blocks that date transfers which have no time of their own.',
  columns: [blockNumber, blockDate],
};

const BUCKET_COLUMNS: Record<Kind, Column[]> = {
  token_transfers: [
    column('token_address', 'string', "The token's contract."),
    column('from_address', 'string', 'The sender, padded to 32 bytes.'),
    column('to_address', 'string', 'The receiver, padded to 32 bytes.'),
    column('value', 'double', 'The amount, rounded to a double, or the id of an NFT.'),
  ],
  logs: [
    column('address', 'string', 'The contract that emitted the log.'),
    column('topics', 'array<string>', "The event's signature, then its indexed arguments."),
    column('data', 'string', 'Its other arguments, in hex.'),
  ],
};

export const bucketTable = (settings: BalanceSettings, kind: Kind): ExternalTable => ({
  kind: 'external',
  name: `eth_${kind}`,
  comment: `Ethereum's ${kind}, read in place. Always filter on date.`,
  format: 'parquet',
  location: locationOf(settings, kind),
  dailyFolders: { column: 'date', from: FIRST_BLOCK_DATE },
  columns: [
    ...BUCKET_COLUMNS[kind],
    column('transaction_hash', 'string', 'The transaction.'),
    ...identity,
    column('block_timestamp', 'timestamp', "The block's time."),
  ],
});

export function relationsOf(settings: BalanceSettings): Relation[] {
  return [
    dailyBalances(settings),
    walletBalances(settings),
    currentBalances,
    openingBalances,
    dailyVolumes,
    walletBalanceMaps,
    stagedTransfers,
    stagedOpening,
    stagedBlocks,
    ...KINDS.map((kind) => bucketTable(settings, kind)),
  ];
}

export const WORK = {
  transfers: 'work_balances_transfers',
  volumes: 'work_balances_volumes',
  changes: 'work_balances_changes',
  revisions: 'work_balances_revisions',
  steps: 'work_balances_steps',
  running: 'work_balances_running',
} as const;
