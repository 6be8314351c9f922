import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { GlueClient } from '@aws-sdk/client-glue';
import { PutObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import { type Plan, s3Object } from './context.ts';
import { QueryFailure } from './errors.ts';
import type { Faults } from './faults.ts';
import { athenaResult, type Result, resultCsv } from './results.ts';
import { runOnTrino } from './trino.ts';

const WRITES = ['INSERT', 'UPDATE', 'DELETE', 'MERGE', 'OPTIMIZE'];
const DML = ['SELECT', 'EXPLAIN', 'INSERT', 'UPDATE', 'DELETE', 'MERGE', 'VACUUM_TABLE'];
const LONGEST_HOLD_MILLISECONDS = 600_000;

export interface Backends {
  readonly s3: S3Client;
  readonly glue: GlueClient;
  readonly trinoUrl: string;
}

export interface Submission {
  readonly sql: string;
  readonly plan: Plan;
  readonly database: string;
  readonly workGroup: string;
  readonly outputPrefix: string;
  readonly scanCap: number;
  /** The access key id that signed the request. */
  readonly caller: string;
}

/** One statement on its way from QUEUED to its final state. */
export class Execution {
  readonly id = randomUUID();
  readonly submittedAt = Date.now();
  state: 'QUEUED' | 'RUNNING' | 'SUCCEEDED' | 'FAILED' | 'CANCELLED' = 'QUEUED';
  isHeld = false;
  bytesScanned = 0;
  endedAt: number | undefined;
  result: Result | undefined;
  failure: QueryFailure | undefined;
  reason: string | undefined;
  /** Resolves once a syntax error can be ruled out, or the execution has ended. */
  readonly parsed: Promise<void>;
  readonly ended: Promise<void>;
  private readonly cancelling = new AbortController();
  private accept: () => void;

  constructor(
    readonly submission: Submission,
    private readonly backends: Backends,
    private readonly faults: Faults,
  ) {
    this.parsed = new Promise((resolve) => {
      this.accept = resolve;
    });
    this.ended = this.run()
      .catch((error) => this.fail(error))
      .finally(() => {
        this.endedAt = Date.now();
        this.accept();
      });
  }

  get outputLocation(): string {
    return `${this.submission.outputPrefix}${this.id}.${this.submission.plan.kind === 'SELECT' ? 'csv' : 'txt'}`;
  }

  cancel(reason = 'Query cancelled by user'): void {
    this.cancelling.abort(reason);
  }

  describe() {
    const { sql, plan, database, workGroup } = this.submission;
    const { failure, endedAt } = this;
    return {
      QueryExecutionId: this.id,
      Query: sql,
      StatementType: DML.includes(plan.kind) ? 'DML' : /^(SHOW|DESCRIBE)/.test(plan.kind) ? 'UTILITY' : 'DDL',
      SubstatementType: plan.kind,
      WorkGroup: workGroup,
      QueryExecutionContext: { Database: database },
      ResultConfiguration: { OutputLocation: this.outputLocation },
      Statistics: {
        DataScannedInBytes: this.bytesScanned,
        TotalExecutionTimeInMillis: (endedAt ?? Date.now()) - this.submittedAt,
      },
      Status: {
        State: this.state,
        StateChangeReason: this.reason,
        SubmissionDateTime: this.submittedAt / 1000,
        CompletionDateTime: endedAt && endedAt / 1000,
        AthenaError: failure && {
          ErrorCategory: failure.category,
          ErrorType: failure.errorType,
          ErrorMessage: failure.message,
          Retryable: false,
        },
      },
    };
  }

  private async run(): Promise<void> {
    const { sql, plan, database, scanCap } = this.submission;
    const { s3, glue, trinoUrl } = this.backends;
    const { signal } = this.cancelling;
    this.state = 'RUNNING';
    await this.holdIfSlow();
    signal.throwIfAborted();
    if (WRITES.includes(plan.kind) && this.faults.take('commit-conflict', sql)) {
      throw new QueryFailure('ICEBERG_COMMIT_ERROR', 'Failed to commit Iceberg update to the table', 1, 233);
    }
    const onScanned = (bytes: number) => {
      this.bytesScanned += bytes;
    };
    const trino = (text: string) =>
      runOnTrino(text, { url: trinoUrl, database, signal, onAccepted: this.accept, onScanned });
    const result = athenaResult(plan.kind, await plan.run({ s3, glue, trino }));
    if (/^(OPTIMIZE|VACUUM)/.test(plan.kind) && this.faults.take('more-runs', sql)) {
      throw new QueryFailure(`ICEBERG_${plan.kind.replace('_TABLE', '')}_MORE_RUNS_NEEDED`, 'Run it again to continue');
    }
    if (plan.kind === 'SELECT') {
      if (this.bytesScanned > scanCap) this.cancel('Bytes scanned limit was exceeded');
      signal.throwIfAborted();
      await s3.send(new PutObjectCommand({ ...s3Object(this.outputLocation), Body: resultCsv(result) }));
    }
    this.result = result;
    this.state = 'SUCCEEDED';
  }

  private async holdIfSlow(): Promise<void> {
    const slow = this.faults.take('slow', this.submission.sql);
    if (!slow) return;
    this.isHeld = true;
    this.accept();
    const signal = AbortSignal.any([this.cancelling.signal, this.faults.cleared]);
    await sleep(slow.milliseconds ?? LONGEST_HOLD_MILLISECONDS, undefined, { signal, ref: false }).catch(String);
    this.isHeld = false;
  }

  private fail(error: unknown): void {
    const { aborted, reason } = this.cancelling.signal;
    this.state = aborted ? 'CANCELLED' : 'FAILED';
    if (!aborted) {
      this.failure = error instanceof QueryFailure ? error : new QueryFailure('GENERIC_INTERNAL_ERROR', `${error}`, 1);
    }
    this.reason = this.failure?.message ?? reason;
  }
}
