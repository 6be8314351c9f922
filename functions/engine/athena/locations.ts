import { FirnlakeError } from '../../errors.ts';
import type { Store } from '../../store/store.ts';
import { type ExternalTable, type StagingTable, stagingPrefix, type Table } from '../tables.ts';

export function locationOf(store: Store, table: Table | StagingTable | ExternalTable): string {
  if (table.kind === 'table') return store.uri(`tables/${table.name}`);
  if (table.kind === 'staging') return store.uri(stagingPrefix(table));
  return table.location.startsWith('s3://') ? table.location : store.uri(table.location);
}

export const workPrefix = (workTable: string): string => `work/${workTable}/`;

/** Each attempt writes to a folder of its own, since a failed one leaves files behind. */
export function workLocation(store: Store, workTable: string, attemptId: string): string {
  return store.uri(`${workPrefix(workTable)}${attemptId}/`);
}

export function keyOf(store: Store, uri: string): string {
  const root = store.uri('');
  if (!uri.startsWith(root)) throw new FirnlakeError(`Athena points to ${uri}, which is outside the lake, ${root}.`);
  return uri.slice(root.length);
}
