import { AthenaClient } from '@aws-sdk/client-athena';
import { GlueClient } from '@aws-sdk/client-glue';
import { TIMEOUTS } from '../../store/aws-calls.ts';
import type { Store } from '../../store/store.ts';
import type { Database, Engine, SessionOptions } from '../engine.ts';
import { AthenaApi } from './api.ts';
import { Catalog } from './catalog.ts';
import { AthenaEngine } from './engine.ts';
import { settleLastWrite } from './write-record.ts';

export interface AthenaOptions {
  /** The Glue database. */
  readonly database: string;
  /** Its result location must lie in the store. */
  readonly workGroup: string;
  /** The lake's bucket. */
  readonly store: Store;
  readonly athena?: AthenaClient;
  readonly glue?: GlueClient;
}

// The engine does its own retrying, which lasts longer than the SDK's.
const CLIENT_SETTINGS = { maxAttempts: 1, requestHandler: TIMEOUTS };

/** A deployed lake's tables: Iceberg in S3, listed in Glue, queried through Athena. */
export class AthenaDatabase implements Database {
  private readonly api: AthenaApi;
  private readonly catalog: Catalog;
  private readonly store: Store;

  constructor({ database, workGroup, store, athena, glue }: AthenaOptions) {
    this.api = new AthenaApi(athena ?? new AthenaClient(CLIENT_SETTINGS), database, workGroup);
    this.catalog = new Catalog(glue ?? new GlueClient(CLIENT_SETTINGS), database);
    this.store = store;
  }

  /** Athena has no connection to open or close. */
  async connect(): Promise<void> {}

  async close(): Promise<void> {}

  session(options: SessionOptions = {}): Engine {
    return new AthenaEngine(this.api, this.catalog, this.store, options);
  }

  settle(writer: string): Promise<void> {
    return settleLastWrite(this.api, this.store, writer);
  }
}
