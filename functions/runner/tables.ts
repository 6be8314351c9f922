import { sql } from '../engine/sql/template.ts';
import { column, type ExternalTable, type Relation, type Table, type View } from '../engine/tables.ts';
import { stagedRejectedRows, stagedRejectedValues } from '../intake/tables.ts';

const origin = [
  column('pipeline', 'string', 'The pipeline that read the file.'),
  column('file', 'string', 'The file, as it was named or dropped.'),
  column('line', 'bigint', 'The line where the row starts, from 1; its position in a file without lines.'),
];

const rejectedAt = column('rejected_at', 'timestamp', 'When it was first read.');

export const rejectedRows: Table = {
  kind: 'table',
  name: 'rejected_rows',
  comment: 'Rows that could not be loaded, from every pipeline.',
  columns: [
    ...origin,
    column('reason', 'string', 'What is wrong with the row.'),
    column('text', 'string', 'The row as it stands in the file.'),
    rejectedAt,
  ],
  key: ['pipeline', 'file', 'line', 'reason', 'text'],
  partitionBy: ['pipeline'],
};

export const rejectedValues: Table = {
  kind: 'table',
  name: 'rejected_values',
  comment: 'Unreadable optional values. Their rows were loaded, with NULL in their place.',
  columns: [
    ...origin,
    column('column_name', 'string', 'The column that holds the value.'),
    column('value', 'string', 'The value as it stands in the file.'),
    column('reason', 'string', 'What is wrong with the value.'),
    rejectedAt,
  ],
  key: ['pipeline', 'file', 'line', 'column_name', 'value'],
  partitionBy: ['pipeline'],
};

export const RUNS_PREFIX = 'runs/';

const runRecords: ExternalTable = {
  kind: 'external',
  name: 'run_records',
  comment: 'The run records as they are stored. task_execution is the view to query.',
  format: 'json',
  location: RUNS_PREFIX,
  columns: [
    column('id', 'string', 'The run.'),
    column('pipeline', 'string', 'Its pipeline.'),
    column('correlation_id', 'string', 'The name that the caller or the event gave it.'),
    column('status', 'string', 'Running, Completed, Failed or Terminated.'),
    column('started_at', 'string', 'Its start, ISO 8601.'),
    column('ended_at', 'string', 'Its end, ISO 8601.'),
    column('exit_code', 'int', 'As the command line gives it.'),
    column('error_message', 'string', 'Why it did not complete.'),
    column('inputs', 'array<string>', 'The files that it took.'),
    column('rows_read', 'bigint', 'Rows in those files.'),
    column('rows_accepted', 'bigint', 'Rows staged.'),
    column('rows_duplicate', 'bigint', 'Rows that repeat another.'),
    column('rows_skipped', 'bigint', 'Rows passed over by a rule of the layout.'),
    column('rows_rejected', 'bigint', 'Rows kept in rejected_rows.'),
    column('batches', 'string', 'The outcome of each batch, as JSON.'),
    column('audits', 'string', 'Audit results, as JSON.'),
    column('statements', 'string', 'Statement timings, as JSON.'),
    column('bytes_scanned', 'bigint', 'Bytes that Athena scanned, over all statements.'),
    column('cost_usd', 'double', 'What Athena charges for them, estimated.'),
  ],
};

const taskExecution: View = {
  kind: 'view',
  name: 'task_execution',
  comment: 'Every run of every pipeline.',
  select: sql('runner/task-execution'),
};

export const sharedRelations: readonly Relation[] = [
  rejectedRows,
  rejectedValues,
  stagedRejectedRows,
  stagedRejectedValues,
  runRecords,
  taskExecution,
];
