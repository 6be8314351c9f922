import type { SqlHelper } from '../sql/template.ts';

/**
 * An aggregate over an external table, named by its alias: text that changes when the files behind the rows do.
 * Athena knows each row's file without reading a column. DuckDB reads through a view, which hides the files.
 */
export const filesVersion: SqlHelper = (dialect, alias) =>
  dialect === 'athena'
    ? `to_hex(checksum(ROW(${alias}."$path", ${alias}."$file_size", ${alias}."$file_modified_time")))`
    : `CAST(sum(hash(${alias})) AS varchar)`;
