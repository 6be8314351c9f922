import { availableParallelism, totalmem } from 'node:os';
import type * as DuckDB from '@duckdb/node-api';
import { messageOf } from '../../errors.ts';
import { literal } from '../sql/literal.ts';
import type { Row, Value } from '../values.ts';
import { valueConverter } from './convert.ts';
import { WriteBehind } from './write-behind.ts';

export interface DuckOptions {
  /** A database file; without one the database lives in memory. */
  readonly file?: string;
  readonly readOnly?: boolean;
  /** Where work that does not fit in memory goes. */
  readonly spillFolder: string;
  /** Interrupts every statement from then on, which throws the signal's reason. */
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((fraction: number) => void) | undefined;
}

export interface RowStream {
  readonly columns: readonly { readonly name: string; readonly isNumber: boolean }[];
  readonly chunks: AsyncIterable<Value[][]> | Iterable<Value[][]>;
}

const WATCH_MILLISECONDS = 100;
const DEFAULT_MEMORY_BYTES = 2.6e9;
/** Below three threads DuckDB lets its hash tables outgrow the processor's cache. The third is never started. */
const TWO_THREADS_AS_THREE = { threads: '3', external_threads: '2' };
const NUMBER_TYPE = /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\(.*\))$/;

/** One embedded DuckDB, set up to behave like Athena where a setting can do that. It runs plain SQL text. */
export class Duck {
  private readonly writeBehind: WriteBehind | undefined;

  private constructor(
    private readonly instance: DuckDB.DuckDBInstance,
    private readonly connection: DuckDB.DuckDBConnection,
    private readonly convert: DuckDB.DuckDBValueConverter<Value>,
    private readonly options: DuckOptions,
  ) {
    this.writeBehind = options.file && !options.readOnly ? new WriteBehind(options.file) : undefined;
  }

  static async open(options: DuckOptions): Promise<Duck> {
    const api = await loadApi();
    const instance = await api.DuckDBInstance.create(options.file ?? ':memory:', {
      access_mode: options.readOnly ? 'READ_ONLY' : 'READ_WRITE',
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
      // Every file is local, and so already in the system's cache.
      enable_external_file_cache: 'false',
      memory_limit: memoryLimit(),
      // The first storage format with zstd columns. Fixed, so that a DuckDB upgrade does not change what is written.
      storage_compatibility_version: 'v1.3.0',
      temp_directory: options.spillFolder,
      // Row groups that are held back to be packed together leave a core idle at the end of an insert.
      write_buffer_row_group_count: '1',
      ...(availableParallelism() === 2 && TWO_THREADS_AS_THREE),
    });
    const connection = await instance.connect();
    await connection.run("SET TimeZone = 'UTC'; SET integer_division = true");
    if (options.onProgress)
      await connection.run('SET enable_progress_bar_print = false; SET enable_progress_bar = true');
    return new Duck(instance, connection, valueConverter(api), options);
  }

  /** Gives the number of rows changed or copied. */
  async run(sql: string, signal = this.options.signal): Promise<number> {
    const write = () => this.watch(() => this.connection.run(sql), signal);
    return (await (this.writeBehind?.during(write) ?? write())).rowsChanged;
  }

  async rows<Shape = Row>(sql: string, signal = this.options.signal): Promise<Shape[]> {
    const reader = await this.watch(() => this.connection.runAndReadAll(sql), signal);
    return reader.convertRowObjects(this.convert) as Shape[];
  }

  async hasTable(name: string): Promise<boolean> {
    return (await this.rows(`SELECT 1 FROM duckdb_tables() WHERE table_name = ${literal(name)}`)).length > 0;
  }

  /** The column names and DuckDB types of a SELECT, without running it. */
  async describe(select: string): Promise<{ name: string; type: string }[]> {
    const prepared = await this.connection.prepare(select);
    const columns = Array.from({ length: prepared.columnCount }, (_, index) => ({
      name: prepared.columnName(index),
      type: prepared.columnType(index).toString(),
    }));
    prepared.destroySync();
    return columns;
  }

  async stream(sql: string, signal = this.options.signal): Promise<RowStream> {
    // Materialised first: a streaming result that fails midway just ends, as if it were complete.
    const result = await this.watch(() => this.connection.run(sql), signal);
    const columns = result
      .deduplicatedColumnNames()
      .map((name, index) => ({ name, isNumber: NUMBER_TYPE.test(result.columnType(index).toString()) }));
    return { columns, chunks: result.yieldConvertedRows(this.convert) };
  }

  close(): void {
    this.connection.closeSync();
    this.instance.closeSync();
    this.writeBehind?.close();
  }

  /** Polls rather than listens, since an interrupt that comes before a statement has started is lost. */
  private async watch<Result>(work: () => Promise<Result>, signal: AbortSignal | undefined): Promise<Result> {
    signal?.throwIfAborted();
    const timer = setInterval(() => {
      if (signal?.aborted) this.connection.interrupt();
      this.options.onProgress?.(Math.max(this.connection.progress.percentage, 0) / 100);
    }, WATCH_MILLISECONDS);
    try {
      return await work();
    } catch (error) {
      signal?.throwIfAborted();
      // The binding's own errors have no stack trace.
      throw new Error(messageOf(error));
    } finally {
      clearInterval(timer);
    }
  }
}

/** Imported on first use, so that the Lambda functions that only talk to Athena need not carry the binary. */
async function loadApi(): Promise<typeof DuckDB> {
  const loaded = await import('@duckdb/node-api');
  // Once bundled, this CommonJS package has only a default export.
  return loaded.DuckDBInstance ? loaded : (loaded.default as unknown as typeof DuckDB);
}

/** DuckDB's own default, 80% of the machine, is unkind on a laptop and blind to Lambda's allowance. */
function memoryLimit(): string {
  const lambdaBytes = Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE) * 2 ** 20;
  const machineBytes = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  const bytes = lambdaBytes ? lambdaBytes * 0.7 : Math.min(DEFAULT_MEMORY_BYTES, machineBytes * 0.7);
  return process.env.FIRNLAKE_MEMORY ?? `${Math.floor(bytes / 1e6)}MB`;
}

/** DuckDB reads every path as a pattern; this is the pattern that matches the path alone. */
export function escapeGlob(path: string): string {
  return path.replace(/[*?[]/g, '[$&]');
}
