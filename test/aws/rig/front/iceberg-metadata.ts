import { randomUUID } from 'node:crypto';
import { malformed } from './errors.ts';
import type { HiveColumn, HiveType } from './hive-syntax.ts';

export interface PartitionField {
  readonly column: string;
  /** As Iceberg spells it: identity, month, bucket[16]. */
  readonly transform: string;
}

export const SNAPSHOT_AGE = 'history.expire.max-snapshot-age-ms';

const isCount = (value: string) => /^[1-9]\d*$/.test(value);
const isThreshold = (value: string) => isCount(value) && Number(value) < 50;

const ATHENA_PROPERTIES: Record<string, (value: string) => boolean> = {
  table_type: (value) => /^iceberg$/i.test(value),
  format: (value) => /^(parquet|orc|avro)$/i.test(value),
  write_compression: (value) => /^(gzip|snappy|zstd|lz4|none)$/i.test(value),
  optimize_rewrite_data_file_threshold: isThreshold,
  optimize_rewrite_delete_file_threshold: isThreshold,
  vacuum_min_snapshots_to_keep: isCount,
  vacuum_max_snapshot_age_seconds: isCount,
  vacuum_max_metadata_files_to_keep: isCount,
  write_data_path_enabled: (value) => /^(true|false)$/i.test(value),
};

/** Checks Athena's table properties, and gives the Iceberg ones that the rig acts on. */
export function icebergProperties(properties: Record<string, string>): Record<string, string> {
  for (const [key, value] of Object.entries(properties)) {
    if (!Object.hasOwn(ATHENA_PROPERTIES, key)) throw malformed(`Unsupported table property key: ${key}`);
    if (!ATHENA_PROPERTIES[key](value)) throw malformed(`Invalid value for table property ${key}: ${value}`);
  }
  const { write_compression: codec, vacuum_max_snapshot_age_seconds: seconds } = properties;
  return {
    ...(codec && { 'write.parquet.compression-codec': codec.toLowerCase() }),
    ...(seconds && { [SNAPSHOT_AGE]: `${seconds}000` }),
  };
}

function partitionSpec(columns: readonly HiveColumn[], partitioning: readonly PartitionField[]) {
  return partitioning.map(({ column, transform }, index) => {
    const source = columns.findIndex(({ name }) => name === column);
    if (source < 0) throw malformed(`Cannot find source column: ${column}`);
    const type = columns[source].type.name;
    const needs = { year: /date|timestamp/, month: /date|timestamp/, day: /date|timestamp/, hour: /timestamp/ };
    if (needs[transform]?.test(type) === false) throw malformed(`Cannot partition type ${type} by ${transform}`);
    const suffix = transform.replace(/\[.*/, '').replace('truncate', 'trunc');
    const name = transform === 'identity' ? column : `${column}_${suffix}`;
    if (name !== column && columns.some((other) => other.name === name)) {
      throw malformed(`Cannot create partition from name that exists in schema: ${name}`);
    }
    return { name, transform, 'source-id': source + 1, 'field-id': 1000 + index };
  });
}

/** The first metadata file of a format 2 table. Like Athena's, and unlike Trino's, it has no snapshot. */
export function emptyTableMetadata(
  location: string,
  columns: readonly HiveColumn[],
  partitioning: readonly PartitionField[],
  properties: Record<string, string>,
) {
  let lastId = columns.length;
  const icebergType = ({ name, of }: HiveType): unknown => {
    const [first, second] = of.map((part) => ({ id: ++lastId, type: icebergType(part) }));
    if (name === 'array') {
      return { type: 'list', 'element-id': first.id, element: first.type, 'element-required': false };
    }
    if (name !== 'map') return name === 'bigint' ? 'long' : name;
    const ids = { 'key-id': first.id, 'value-id': second.id };
    return { type: 'map', ...ids, key: first.type, value: second.type, 'value-required': false };
  };
  const fields = columns.map(({ name, type, comment }, index) => ({
    id: index + 1,
    name,
    required: false,
    type: icebergType(type),
    doc: comment,
  }));
  return {
    'format-version': 2,
    'table-uuid': randomUUID(),
    location,
    'last-sequence-number': 0,
    'last-updated-ms': Date.now(),
    'last-column-id': lastId,
    'current-schema-id': 0,
    schemas: [{ type: 'struct', 'schema-id': 0, fields }],
    'default-spec-id': 0,
    'partition-specs': [{ 'spec-id': 0, fields: partitionSpec(columns, partitioning) }],
    'last-partition-id': 999 + partitioning.length,
    'default-sort-order-id': 0,
    'sort-orders': [{ 'order-id': 0, fields: [] }],
    properties: icebergProperties(properties),
    'current-snapshot-id': -1,
    snapshots: [],
  };
}
