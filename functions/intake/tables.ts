import { column, type StagingTable } from '../engine/tables.ts';

const file = column('file', 'string', 'The file, as the user named it');
const line = column('line', 'bigint', 'The line on which the row starts; in a Parquet file, its row number');

export const stagedRejectedRows: StagingTable = {
  kind: 'staging',
  name: 'stg_rejected_rows',
  comment: 'Rows that a load left out',
  columns: [
    file,
    line,
    column('reason', 'string', 'Why the row was left out'),
    column('text', 'string', 'The row as the file has it'),
  ],
};

export const stagedRejectedValues: StagingTable = {
  kind: 'staging',
  name: 'stg_rejected_values',
  comment: 'Optional values that could not be read, in rows that were kept',
  columns: [
    file,
    line,
    column('column_name', 'string', 'The column that was left NULL'),
    column('value', 'string', 'The value as the file has it'),
    column('reason', 'string', 'Why the value could not be read'),
  ],
};
