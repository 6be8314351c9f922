import { EntityNotFoundException, GetTableCommand, type GlueClient, type Table } from '@aws-sdk/client-glue';
import type { S3Client } from '@aws-sdk/client-s3';
import type { TableName } from './hive-syntax.ts';
import type { TrinoResult } from './trino.ts';

/** What a statement may use while it runs. */
export interface Context {
  readonly s3: S3Client;
  readonly glue: GlueClient;
  trino(sql: string): Promise<TrinoResult>;
}

/** A statement that has passed Athena's parser. */
export interface Plan {
  /** Athena's SubstatementType, such as SELECT, MERGE or CREATE_TABLE_AS_SELECT. */
  readonly kind: string;
  run(context: Context): Promise<TrinoResult | undefined>;
}

export async function findTable({ glue }: Context, { database, name }: TableName): Promise<Table | undefined> {
  try {
    return (await glue.send(new GetTableCommand({ DatabaseName: database, Name: name }))).Table;
  } catch (error) {
    if (error instanceof EntityNotFoundException) return undefined;
    throw error;
  }
}

export const isIceberg = (table: Table): boolean => table.Parameters?.table_type?.toUpperCase() === 'ICEBERG';

export const inIcebergCatalog = ({ database, name }: TableName): string => `iceberg."${database}"."${name}"`;

export const trinoString = (text: string): string => `'${text.replaceAll("'", "''")}'`;

export function s3Object(uri: string): { Bucket: string; Key: string } {
  const [, Bucket, Key] = /^s3:\/\/([^/]+)\/(.*)$/.exec(uri);
  return { Bucket, Key };
}
