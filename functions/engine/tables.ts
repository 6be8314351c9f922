import { type Fragment, identifier } from './sql/literal.ts';
import type { Statement } from './sql/template.ts';

/** Spelled as in Athena's DDL. Timestamps are UTC, to the microsecond. */
export type ColumnType =
  | 'string'
  | 'boolean'
  | 'int'
  | 'bigint'
  | 'double'
  | 'date'
  | 'timestamp'
  | `decimal(${number},${number})`
  | 'array<string>'
  | 'map<string,string>';

export interface Column {
  readonly name: string;
  readonly type: ColumnType;
  readonly comment: string;
  /** Hashes and the like, which a local lake stores as they are: packing them takes long and gains little. */
  readonly isRandom?: boolean;
  /** Text that differs in every row but little from its neighbours', such as serial ids, which zstd packs fastest. */
  readonly isSerial?: boolean;
}

interface Named {
  readonly name: string;
  readonly comment: string;
}

/** An Iceberg table on Athena, a table of the lake's database file on DuckDB. */
export interface Table extends Named {
  readonly kind: 'table';
  readonly columns: readonly Column[];
  /** The columns that identify a row, as `check` audits. None where rows may rightly repeat. */
  readonly key: readonly string[];
  /** Columns or transforms, spelled as in Athena's PARTITIONED BY: `day`, `month(day)`. */
  readonly partitionBy?: readonly string[];
  /** How long VACUUM keeps old snapshots. Athena's default is five days. */
  readonly snapshotDays?: number;
}

/** Parquet written by intake. It has one more column, `batch`, which every statement must fix with `=`. */
export interface StagingTable extends Named {
  readonly kind: 'staging';
  readonly columns: readonly Column[];
  /** Where a long text takes thousands of values, and is worth staging as a dictionary: how many. */
  readonly dictionarySize?: number;
}

/** Files that are read in place. */
export interface ExternalTable extends Named {
  readonly kind: 'external';
  readonly columns: readonly Column[];
  readonly format: 'parquet' | 'json';
  /** A key prefix in the lake's store, or an s3:// prefix, which only Athena reads. Ends with a slash. */
  readonly location: string;
  /** A text column, not among `columns`, projected from folders named `<column>=YYYY-MM-DD`. */
  readonly dailyFolders?: { readonly column: string; readonly from: string };
}

export interface View extends Named {
  readonly kind: 'view';
  readonly select: Statement;
}

export type Relation = Table | StagingTable | ExternalTable | View;

/** Athena writes at most this many partitions in one statement. */
export const MAX_PARTITIONS_PER_WRITE = 100;

export function column(name: string, type: ColumnType, comment: string): Column {
  return { name, type, comment };
}

export function columnNames(columns: readonly Column[]): Fragment[] {
  return columns.map(({ name }) => identifier(name));
}

/** Where a staging table's files lie in the store: those of every batch, or of one. */
export function stagingPrefix(table: StagingTable, batch?: string): string {
  return `staging/${table.name}/${batch === undefined ? '' : `batch=${batch}/`}`;
}

export function inChunks<Item>(items: readonly Item[], size = MAX_PARTITIONS_PER_WRITE): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}
