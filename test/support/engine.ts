import { onTestFinished } from 'vitest';
import { DuckDbDatabase } from '../../functions/engine/duckdb/database.ts';
import { silentReporter } from '../../functions/reporter.ts';
import { FolderStore } from '../../functions/store/folder.ts';
import { scratchFolder } from './files.ts';
import { onAthena } from './lake.ts';

async function emptyLake(relations) {
  if (onAthena) return (await import('../aws/athena-lake.ts')).athenaLakeParts();
  const folder = scratchFolder();
  const database = new DuckDbDatabase({ folder, relations: async () => relations, reporter: silentReporter });
  onTestFinished(() => database.close());
  return { store: new FolderStore(folder), database };
}

/** The engine under test, with these relations and no pipeline. */
export async function testEngine(...relations) {
  const parts = await emptyLake(relations);
  const engine = parts.database.session();
  for (const relation of relations) await engine.define(relation);
  return { ...parts, engine };
}

/** A result by way of `fetch`, which on Athena is a download rather than pages. */
export async function fetchedRows(engine, select) {
  const rows = await engine.fetch(select);
  try {
    return await rows.duck.rows(rows.select);
  } finally {
    await rows.close();
  }
}
