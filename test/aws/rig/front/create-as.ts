import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import { type Context, findTable, inIcebergCatalog, type Plan, s3Object, trinoString } from './context.ts';
import { malformed, QueryFailure } from './errors.ts';
import type { TableName } from './hive-syntax.ts';
import { icebergProperties } from './iceberg-metadata.ts';
import { type Cursor, skeleton } from './tokens.ts';
import { forTrino } from './trino-syntax.ts';

function readTrinoTableName(cursor: Cursor, database: string): TableName {
  const readPart = () => cursor.take('word', 'quoted').text.replaceAll('"', '').toLowerCase();
  const first = readPart();
  return cursor.accept('.') ? { database: first, name: readPart() } : { database, name: first };
}

async function refuseTypes({ trino }: Context, select: string, pattern: RegExp, reason: (type: string) => string) {
  const { columns } = await trino(`SELECT * FROM (${select}\n) LIMIT 0`);
  for (const { name, type } of columns) {
    if (pattern.test(type)) throw new QueryFailure('NOT_SUPPORTED', `${reason(type)} (column ${name})`, 2, 1200);
  }
}

function icebergRefusal(type: string): string {
  const precision = /timestamp\((\d+)\)/.exec(type)?.[1];
  return precision
    ? `Timestamp precision (${precision}) not supported for Iceberg. Use "timestamp(6)" instead.`
    : `Type not supported for Iceberg: ${type}`;
}

/** Only Iceberg tables are created: the lake has no use for a Hive CTAS. */
export function planCreateTableAs(cursor: Cursor, database: string): Plan {
  cursor.expect('create table');
  const table = readTrinoTableName(cursor, database);
  cursor.expect('with');
  const readPair = () => {
    const key = cursor.take('word').text.toLowerCase();
    cursor.expect('=');
    return [key, cursor.take('string', 'word', 'number').text.replace(/^'|'$/g, '')];
  };
  const { location, is_external: isExternal, ...properties } = Object.fromEntries(cursor.list(readPair));
  icebergProperties(properties);
  if (!properties.table_type || !location || isExternal?.toLowerCase() !== 'false') {
    throw malformed("An Iceberg CTAS needs table_type = 'ICEBERG', a location and is_external = false");
  }
  cursor.expect('as');
  const select = forTrino(cursor.rest());
  return {
    kind: 'CREATE_TABLE_AS_SELECT',
    async run(context) {
      if (await findTable(context, table)) {
        const name = `awsdatacatalog.${table.database}.${table.name}`;
        throw new QueryFailure('TABLE_ALREADY_EXISTS', `line 1:1: Destination table '${name}' already exists`);
      }
      const { Bucket, Key } = s3Object(location);
      if ((await context.s3.send(new ListObjectsV2Command({ Bucket, Prefix: Key, MaxKeys: 1 }))).KeyCount) {
        throw new QueryFailure('PATH_ALREADY_EXISTS', `Target directory for table already exists: ${location}`);
      }
      await refuseTypes(
        context,
        select,
        /timestamp\((?!6\))|\b(tinyint|smallint|char|time)\b(?! zone)/,
        icebergRefusal,
      );
      const where = `location = ${trinoString(location.replace(/\/$/, ''))}`;
      return context.trino(`CREATE TABLE ${inIcebergCatalog(table)} WITH (${where}) AS ${select}`);
    },
  };
}

export function planCreateView(cursor: Cursor, database: string): Plan {
  const verb = cursor.accept('create or replace') ? 'CREATE OR REPLACE' : cursor.take('word').text;
  cursor.expect('view');
  const view = readTrinoTableName(cursor, database);
  cursor.expect('as');
  const tokens = cursor.rest();
  const select = forTrino(tokens);
  return {
    kind: 'CREATE_VIEW',
    async run(context) {
      const code = skeleton(tokens);
      if (code.includes(' as timestamp ( 6 )')) {
        throw new QueryFailure('NOT_SUPPORTED', 'Unsupported Hive type in a view: timestamp(6)', 2, 1200);
      }
      if (/zone|now|current_timestamp|from_unixtime|from_iso8601_timestamp|parse_datetime/.test(code)) {
        await refuseTypes(context, select, /with time zone/, (type) => `Unsupported Hive type: ${type}`);
      }
      await context.trino(`${verb} VIEW "${view.database}"."${view.name}" AS ${select}`);
      return undefined;
    },
  };
}
