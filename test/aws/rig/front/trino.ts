import { request } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import { QueryFailure } from './errors.ts';

/** Numbers are kept as the text that Trino sent, so that no digit is lost. */
export interface TypeSignature {
  readonly rawType: string;
  readonly arguments: readonly { readonly kind: string; readonly value }[];
}

export interface TrinoResult {
  columns: { name: string; type: string; typeSignature: TypeSignature }[];
  rows: unknown[][];
  updateCount?: number;
}

export interface TrinoOptions {
  readonly url: string;
  readonly database: string;
  readonly signal: AbortSignal;
  /** Called once the statement has been parsed. */
  onAccepted(): void;
  onScanned(bytes: number): void;
}

const ERROR_TYPES = { ICEBERG_COMMIT_ERROR: 233, TABLE_NOT_FOUND: 1301, COLUMN_NOT_FOUND: 1006, TYPE_MISMATCH: 1002 };

/** These cut the fixed cost of a small statement, and change no result. */
const SESSION = [
  'task_concurrency=1',
  'task_min_writer_count=1',
  'scale_writers=false',
  'task_scale_writers_enabled=false',
  'enable_dynamic_filtering=false',
  'join_reordering_strategy=ELIMINATE_CROSS_JOINS',
];

function call(method: string, url: string, headers: Record<string, string>, body?: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const sent = request(url, { method, headers }, async (response) => {
      const text = await readText(response).catch(String);
      if (response.statusCode < 300) resolve(text);
      else reject(new Error(`Trino answered ${response.statusCode}: ${text}`));
    });
    sent.on('error', reject).end(body);
  });
}

function parseKeepingDigits(json: string) {
  const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
  return JSON.parse(json.replace(stringOrNumber, (token) => (token.startsWith('"') ? token : `"${token}"`)));
}

/** Runs a statement to its end, even when cancelled: only then is it known whether it committed. */
export async function runOnTrino(sql: string, options: TrinoOptions): Promise<TrinoResult> {
  options.signal.throwIfAborted();
  const headers = {
    'X-Trino-User': 'athena',
    'X-Trino-Catalog': 'awsdatacatalog',
    'X-Trino-Schema': options.database,
    'X-Trino-Session': SESSION.join(','),
    'X-Trino-Client-Capabilities': 'PARAMETRIC_DATETIME',
  };
  const result: TrinoResult = { columns: [], rows: [] };
  let page = parseKeepingDigits(await call('POST', `${options.url}/v1/statement`, headers, sql));
  while (page.nextUri) {
    if (page.nextUri.includes('/executing/')) options.onAccepted();
    if (options.signal.aborted) await call('DELETE', `${options.url}/v1/query/${page.id}`, headers).catch(String);
    page = parseKeepingDigits(await call('GET', page.nextUri, headers));
    result.columns = page.columns ?? result.columns;
    for (const row of page.data ?? []) result.rows.push(row);
    if (page.updateCount !== undefined) result.updateCount = Number(page.updateCount);
  }
  options.onScanned(Number(page.stats.physicalInputBytes));
  if (!page.error) return result;
  const { errorName, errorType, message } = page.error;
  throw new QueryFailure(errorName, message, errorType === 'USER_ERROR' ? 2 : 1, ERROR_TYPES[errorName]);
}
