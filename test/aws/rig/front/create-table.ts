import { randomUUID } from 'node:crypto';
import { CreateTableCommand, type TableInput } from '@aws-sdk/client-glue';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { type Context, findTable, type Plan, s3Object } from './context.ts';
import { malformed, QueryFailure } from './errors.ts';
import {
  glueColumn,
  type HiveColumn,
  readColumn,
  readLocation,
  readName,
  readProperties,
  readString,
  readTableName,
} from './hive-syntax.ts';
import { emptyTableMetadata, type PartitionField } from './iceberg-metadata.ts';
import type { Cursor } from './tokens.ts';

type Describe = (context: Context) => Promise<Omit<TableInput, 'Name'>>;

const PARQUET = {
  SerdeInfo: { SerializationLibrary: 'org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe' },
  InputFormat: 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat',
  OutputFormat: 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat',
};
const TEXT = {
  InputFormat: 'org.apache.hadoop.mapred.TextInputFormat',
  OutputFormat: 'org.apache.hadoop.hive.ql.io.HiveIgnoreKeyTextOutputFormat',
};

/** CREATE [EXTERNAL] TABLE goes straight to Glue and S3, as on Athena, where Trino takes no part in it. */
export function planCreateTable(cursor: Cursor, database: string): Plan {
  cursor.expect('create');
  const isExternal = cursor.accept('external');
  cursor.expect('table');
  const mayExist = cursor.accept('if not exists');
  const table = readTableName(cursor, database);
  const columns = cursor.list(() => readColumn(cursor));
  const describe = isExternal ? readExternalTable(cursor, columns) : readIcebergTable(cursor, columns);
  cursor.expectEnd();
  return {
    kind: 'CREATE_TABLE',
    async run(context) {
      if (await findTable(context, table)) {
        if (mayExist) return undefined;
        throw new QueryFailure('TABLE_ALREADY_EXISTS', `Table ${table.name} already exists`);
      }
      const TableInput = { Name: table.name, TableType: 'EXTERNAL_TABLE', ...(await describe(context)) };
      await context.glue.send(new CreateTableCommand({ DatabaseName: table.database, TableInput }));
    },
  };
}

function readPartitionField(cursor: Cursor): PartitionField {
  const transform = ['year', 'month', 'day', 'hour', 'bucket', 'truncate'].find((name) => cursor.accept(`${name} (`));
  if (!transform) return { column: readName(cursor), transform: 'identity' };
  const width = transform === 'bucket' || transform === 'truncate' ? `[${cursor.take('number').text}]` : '';
  if (width) cursor.expect(',');
  const column = readName(cursor);
  cursor.expect(')');
  return { column, transform: transform + width };
}

function readIcebergTable(cursor: Cursor, columns: HiveColumn[]): Describe {
  const partitioning = cursor.accept('partitioned by') ? cursor.list(() => readPartitionField(cursor)) : [];
  const location = readLocation(cursor).replace(/\/$/, '');
  cursor.expect('tblproperties');
  const properties = readProperties(cursor);
  if (!properties.table_type) throw malformed('Only external table creation is supported. Use CREATE EXTERNAL TABLE');
  const metadata = emptyTableMetadata(location, columns, partitioning, properties);
  return async ({ s3 }) => {
    const file = `${location}/metadata/00000-${randomUUID()}.metadata.json`;
    await s3.send(new PutObjectCommand({ ...s3Object(file), Body: JSON.stringify(metadata) }));
    return {
      Parameters: { table_type: 'ICEBERG', metadata_location: file },
      StorageDescriptor: { Location: location, Columns: columns.map(glueColumn) },
    };
  };
}

function readStorage(cursor: Cursor) {
  if (cursor.accept('stored as parquet')) return PARQUET;
  cursor.expect('row format serde');
  const SerializationLibrary = readString(cursor);
  const Parameters = cursor.accept('with serdeproperties') ? readProperties(cursor) : {};
  cursor.accept('stored as textfile');
  return { ...TEXT, SerdeInfo: { SerializationLibrary, Parameters } };
}

function readExternalTable(cursor: Cursor, columns: HiveColumn[]): Describe {
  const comment = cursor.accept('comment') ? { comment: readString(cursor) } : {};
  const partitions = cursor.accept('partitioned by') ? cursor.list(() => readColumn(cursor)) : [];
  const storage = readStorage(cursor);
  const Location = readLocation(cursor);
  const properties = cursor.accept('tblproperties') ? readProperties(cursor) : {};
  if (properties.table_type) throw malformed('External keyword not supported for table type ICEBERG');
  const repeated = partitions.find(({ name }) => columns.some((column) => column.name === name));
  if (repeated) throw malformed(`Column repeated in partitioning columns: ${repeated.name}`);
  return async () => ({
    Parameters: { EXTERNAL: 'TRUE', ...comment, ...properties },
    PartitionKeys: partitions.map(glueColumn),
    StorageDescriptor: { ...storage, Location, Columns: columns.map(glueColumn), NumberOfBuckets: -1 },
  });
}
