import { DuckDbDatabase } from '../engine/duckdb/database.ts';
import type { Database } from '../engine/engine.ts';
import type { Relation } from '../engine/tables.ts';
import { InputError } from '../errors.ts';
import type { Reporter } from '../reporter.ts';
import { FolderStore } from '../store/folder.ts';
import type { Store } from '../store/store.ts';
import type { EngineContext, Pipeline, StoreContext } from './pipeline.ts';
import { readSettings } from './settings.ts';
import { sharedRelations } from './tables.ts';

export interface Lake {
  readonly store: Store;
  readonly database: Database;
  readonly pipelines: readonly Pipeline[];
  readonly reporter: Reporter;
  /** Where intake may unpack and spill; the system's temporary folder unless stated. */
  readonly scratchFolder?: string;
  /** Present where runs are Step Functions executions. */
  readonly executions?: {
    isRunning(executionArn: string): Promise<boolean>;
    stop(executionArn: string): Promise<void>;
  };
  now(): Date;
}

export function localLake(
  folder: string,
  pipelines: readonly Pipeline[],
  { reporter, readOnly = false }: { readonly reporter: Reporter; readonly readOnly?: boolean },
): Lake {
  const store = new FolderStore(folder);
  const relations = (): Promise<Relation[]> => declaredRelations({ store, pipelines });
  const database = new DuckDbDatabase({ folder: store.root, readOnly, relations, reporter });
  // Beside the tables, so that staging a file is a rename, and a small /tmp is no limit.
  return { store, database, pipelines, reporter, scratchFolder: store.uri('.scratch'), now: () => new Date() };
}

/** Every relation of the lake, or every one that it would have with a pipeline's settings changed. */
export async function declaredRelations(
  { store, pipelines }: Pick<Lake, 'store' | 'pipelines'>,
  changed?: { readonly pipeline: Pipeline; readonly settings: unknown },
): Promise<Relation[]> {
  const relations = [...sharedRelations];
  for (const pipeline of pipelines) {
    const settings = pipeline === changed?.pipeline ? changed.settings : await readSettings(store, pipeline);
    relations.push(...pipeline.relations(settings));
  }
  const repeated = relations.find(({ name }, index) => relations.findIndex((other) => other.name === name) < index);
  if (repeated) throw new InputError(`The name ${repeated.name} is taken by another of the lake's tables.`);
  return relations;
}

export async function storeContext<Settings>(
  lake: Lake,
  pipeline: Pipeline<Settings>,
): Promise<StoreContext<Settings>> {
  const settings = await readSettings(lake.store, pipeline);
  return { settings, store: lake.store, reporter: lake.reporter, clock: lake.now().toISOString() };
}

/** What a pipeline's reading functions take. */
export async function readingContext<Settings>(
  lake: Lake,
  pipeline: Pipeline<Settings>,
  signal?: AbortSignal,
): Promise<EngineContext<Settings>> {
  return { ...(await storeContext(lake, pipeline)), engine: lake.database.session({ signal }) };
}
