import type { QueryExecution, QueryExecutionState } from '@aws-sdk/client-athena';
import { FirnlakeError } from '../../errors.ts';

const USD_PER_BYTE = 5 / 1e12;
const LEAST_BILLED_BYTES = 10e6;

/** What the engine needs to know of one run of a statement. */
export interface Execution {
  readonly id: string;
  readonly state: QueryExecutionState;
  readonly hasEnded: boolean;
  readonly endedAt: number;
  /** Why it failed or was cancelled. */
  readonly reason: string;
  /** Whether the same text may succeed if submitted again. */
  readonly isRetryable: boolean;
  /** SELECT results start with a row of column names; those of SHOW and DESCRIBE do not. */
  readonly hasHeaderRow: boolean;
  readonly outputLocation: string;
  readonly milliseconds: number;
  readonly bytesScanned: number;
  readonly costUsd: number;
}

export function executionFrom(execution: QueryExecution = {}): Execution {
  const { State: state = 'QUEUED', StateChangeReason, AthenaError, CompletionDateTime } = execution.Status ?? {};
  const { DataScannedInBytes: bytesScanned = 0, TotalExecutionTimeInMillis = 0 } = execution.Statistics ?? {};
  const reason = StateChangeReason ?? AthenaError?.ErrorMessage ?? 'Athena gave no reason.';
  const isDml = execution.StatementType === 'DML';
  // Failures and plain DDL are free. A cancelled statement pays for what it had read.
  const isBilled = state !== 'FAILED' && (isDml || bytesScanned > 0);
  // Only the start of a reason is Athena's own: the rest may quote the user's data.
  const isConflict = reason.startsWith('ICEBERG_COMMIT_ERROR');
  return {
    id: execution.QueryExecutionId ?? '',
    state,
    hasEnded: state !== 'QUEUED' && state !== 'RUNNING',
    endedAt: CompletionDateTime?.getTime() ?? Date.now(),
    reason,
    isRetryable: state === 'FAILED' && (isConflict || AthenaError?.Retryable === true),
    hasHeaderRow: isDml,
    outputLocation: execution.ResultConfiguration?.OutputLocation ?? '',
    milliseconds: TotalExecutionTimeInMillis,
    bytesScanned,
    costUsd: isBilled ? Math.max(Math.ceil(bytesScanned / 1e6) * 1e6, LEAST_BILLED_BYTES) * USD_PER_BYTE : 0,
  };
}

/** Athena ran a statement and it failed, or was cancelled by someone else. */
export class StatementFailed extends FirnlakeError {
  readonly reason: string;

  constructor(name: string, { id, state, reason }: Execution) {
    const isOverCap = /bytes scanned limit/i.test(reason);
    const remedy = isOverCap ? ". Narrow the statement, or raise the workgroup's scan cap" : '';
    super(`${name}: ${state === 'CANCELLED' ? 'cancelled: ' : ''}${reason}${remedy} (Athena query ${id})`);
    this.reason = reason;
  }
}

export function failedWith(error: unknown, reason: RegExp): boolean {
  return error instanceof StatementFailed && reason.test(error.reason);
}
