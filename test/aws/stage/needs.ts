import { GetTablesCommand } from '@aws-sdk/client-glue';
import { ACCOUNT, REGION } from '../../infra/synthesize.ts';

// The permissions that a request needs, each as [action, resource], by AWS's service authorization reference.

const arn = (service, resource) => `arn:aws:${service}:${REGION}:${ACCOUNT}:${resource}`;
const s3Arn = (path) => `arn:aws:s3:::${path.replace('s3://', '')}`;
const bucketOf = (uri) => s3Arn(uri.split('/')[2]);

export function s3Needs({ method, url, headers }) {
  const { pathname, searchParams: query } = new URL(url, 'http://s3');
  const path = decodeURIComponent(pathname.slice(1));
  const [, bucket, key] = /^([^/]+)\/?(.*)$/s.exec(path);
  const version = query.has('versionId') ? 'Version' : '';
  if (!key && method === 'GET' && query.has('versions')) return [['s3:ListBucketVersions', s3Arn(bucket)]];
  if (!key && method === 'GET' && query.has('list-type')) return [['s3:ListBucket', s3Arn(bucket)]];
  if (!key) throw new Error(`The rig does not know what ${method} ${url} needs.`);
  if (method === 'GET' || method === 'HEAD') return [[`s3:GetObject${version}`, s3Arn(path)]];
  if (method === 'DELETE') {
    return [[query.has('uploadId') ? 's3:AbortMultipartUpload' : `s3:DeleteObject${version}`, s3Arn(path)]];
  }
  const [source, sourceVersion] = headers['x-amz-copy-source']?.split('?') ?? [];
  return [
    ['s3:PutObject', s3Arn(path)],
    ...(headers['if-match'] ? [['s3:GetObject', s3Arn(path)]] : []),
    ...(source ? [[`s3:GetObject${sourceVersion ? 'Version' : ''}`, s3Arn(decodeURIComponent(source))]] : []),
  ];
}

function onTable(action, database, table) {
  const resources = ['catalog', `database/${database}`, ...(table ? [`table/${database}/${table}`] : [])];
  return resources.map((resource) => [`glue:${action}`, arn('glue', resource)]);
}

export function glueNeeds(action, { DatabaseName, Name, TableName, TableInput }) {
  return onTable(action, DatabaseName, Name ?? TableName ?? TableInput?.Name ?? '*');
}

export const onWorkGroup = (action, name) => [`athena:${action}`, arn('athena', `workgroup/${name}`)];

const onFiles = (location, ...actions) => [
  ['s3:ListBucket', bucketOf(location)],
  ['s3:GetBucketLocation', bucketOf(location)],
  ...actions.map((action) => [`s3:${action}`, s3Arn(`${location.replace(/\/$/, '')}/any/file`)]),
];

export const readingResults = (outputLocation) => onFiles(outputLocation, 'GetObject');

const WRITING = ['GetObject', 'PutObject', 'DeleteObject', 'AbortMultipartUpload', 'ListMultipartUploadParts'];

const TARGET =
  /^\s*(insert|update|delete|merge|optimize|vacuum|alter|drop|create)\s+(?:(?:or replace|external|table|view|into|from|if|not|exists)\s+)*["`]?(\w+)/i;

const withoutText = (sql) => sql.replace(/--.*|'(?:[^'\\]|\\.)*'/g, ' ');

/**
 * What Athena does on the caller's behalf, worked out from the statement and the catalog: Trino has credentials
 * of its own, so its calls cannot be told apart by caller.
 */
export async function statementNeeds(glue, { QueryString: sql, QueryExecutionContext: { Database } }, outputLocation) {
  const { TableList } = await glue.send(new GetTablesCommand({ DatabaseName: Database }));
  const tables = new Map(TableList.map((table) => [table.Name, table]));
  const locationOf = (table) =>
    table?.Parameters?.metadata_location?.replace(/\/metadata\/[^/]+$/, '') ?? table?.StorageDescriptor?.Location;
  const needs = [
    ['athena:GetDataCatalog', arn('athena', 'datacatalog/AwsDataCatalog')],
    ...onTable('GetDatabase', Database),
    ...onFiles(outputLocation, 'GetObject', 'PutObject', 'AbortMultipartUpload', 'ListMultipartUploadParts'),
    ['s3:ListBucketMultipartUploads', bucketOf(outputLocation)],
  ];

  // A set visits what is added to it on the way, which here is the words of each view that is read.
  const words = new Set(withoutText(sql).toLowerCase().match(/\w+/g));
  for (const word of words) {
    const table = tables.get(word);
    if (!table) continue;
    needs.push(...onTable('GetTable', Database, word), ...onTable('GetPartitions', Database, word));
    if (locationOf(table)) needs.push(...onFiles(locationOf(table), 'GetObject'));
    const view = /Presto View: (\S+)/.exec(table.ViewOriginalText ?? '')?.[1];
    const select = view ? JSON.parse(Buffer.from(view, 'base64')).originalSql : '';
    for (const each of withoutText(select).toLowerCase().match(/\w+/g) ?? []) words.add(each);
  }

  const [start = '', verb, target] = TARGET.exec(withoutText(sql)) ?? [];
  if (!target) return needs;
  const existing = tables.get(target);
  const isIceberg = existing?.Parameters?.table_type?.toUpperCase() === 'ICEBERG';
  const glueActions = (...actions) => actions.flatMap((action) => onTable(action, Database, target));
  if (/drop/i.test(verb)) {
    return [
      ...needs,
      ...glueActions('GetTable', 'DeleteTable'),
      ...(isIceberg ? onFiles(locationOf(existing), 'DeleteObject') : []),
    ];
  }
  if (!/create/i.test(verb)) {
    return [...needs, ...glueActions('UpdateTable'), ...(existing ? onFiles(locationOf(existing), ...WRITING) : [])];
  }
  if (/\bview\b/i.test(start)) return [...needs, ...glueActions('GetTable', 'CreateTable', 'UpdateTable')];
  const location = /location\s*=?\s*'([^']+)'/i.exec(sql)[1];
  return /\bexternal\b/i.test(start)
    ? [...needs, ...glueActions('GetTable', 'CreateTable'), ...onFiles(location)]
    : [...needs, ...glueActions('GetTable', 'CreateTable', 'UpdateTable'), ...onFiles(location, ...WRITING)];
}
