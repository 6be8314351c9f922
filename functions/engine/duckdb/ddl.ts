import { literal, quoteIdentifier } from '../sql/literal.ts';
import type { Column, ColumnType, Table } from '../tables.ts';

const DUCKDB_TYPES: Partial<Record<ColumnType, string>> = {
  string: 'VARCHAR',
  int: 'INTEGER',
  'array<string>': 'VARCHAR[]',
  'map<string,string>': 'MAP(VARCHAR, VARCHAR)',
};

/** The type as DuckDB itself prints it. */
export function duckdbType(type: ColumnType): string {
  return DUCKDB_TYPES[type] ?? type.toUpperCase();
}

const definition = ({ name, type }: Column): string => `${quoteIdentifier(name)} ${duckdbType(type)}`;

function storedDefinition(column: Column): string {
  if (column.isRandom) return `${definition(column)} USING COMPRESSION uncompressed`;
  return definition(column) + (column.isSerial ? ' USING COMPRESSION zstd' : '');
}

/** What turns a table that has the `existing` columns (none if it is new) into the declared one. */
export function tableDdl(table: Table, existing: readonly string[]): string[] {
  const name = quoteIdentifier(table.name);
  const missing = table.columns.filter((column) => !existing.includes(column.name));
  if (missing.length === 0) return [];
  return [
    ...(existing.length === 0
      ? [`CREATE TABLE ${name} (${missing.map(storedDefinition).join(', ')})`]
      : missing.map((column) => `ALTER TABLE ${name} ADD COLUMN ${definition(column)}`)),
    `COMMENT ON TABLE ${name} IS ${literal(table.comment)}`,
    ...missing.map(
      (column) => `COMMENT ON COLUMN ${name}.${quoteIdentifier(column.name)} IS ${literal(column.comment)}`,
    ),
  ];
}
