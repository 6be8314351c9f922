import { createHash, randomUUID } from 'node:crypto';
import { FirnlakeError } from '../../errors.ts';
import type { Store } from '../../store/store.ts';
import { type SessionOptions, StillRunning } from '../engine.ts';
import { type AthenaApi, isRefusal, type Submission } from './api.ts';
import { pause, pauseAfter } from './backoff.ts';
import { type Execution, StatementFailed } from './execution.ts';
import { WriteRecorder } from './write-record.ts';

const MOST_STATEMENT_BYTES = 262_144;
const MOST_ATTEMPTS = 8;

/** A statement's text, which may depend on a name that is unique to the attempt and the same when it replays. */
export type Text = string | ((attemptId: string) => string);

/** The statements of one call to the engine. */
export interface Call {
  read(text: Text): Promise<Execution>;
  /** `round` tells apart the times that one call submits the same text. */
  write(text: Text, round?: number): Promise<Execution>;
}

export function hashOf(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

/**
 * Runs statements under tokens that a later session with the same replay key derives again. No attempt count is
 * stored: a replay meets each failed attempt under its old token, and so arrives at the one that is running.
 */
export class Session {
  private readonly replayKey: string;
  private readonly recorder: WriteRecorder | undefined;
  private calls = 0;
  private writing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly api: AthenaApi,
    store: Store,
    private readonly options: SessionOptions,
  ) {
    this.replayKey = options.replayKey ?? randomUUID();
    this.recorder = options.writer ? new WriteRecorder(api, store, options.writer, this.replayKey) : undefined;
  }

  /** Ordinals count calls, not statements, since a call may need fewer statements when it replays. */
  call(name: string): Call {
    const ordinal = this.calls++;
    return {
      read: (text) => this.execute(name, [ordinal], text, this.api),
      write: (text, round = 0) =>
        this.afterOtherWrites(() => this.execute(name, [ordinal, round], text, this.recorder ?? this.api)),
    };
  }

  /** One write at a time: only the last is recorded, and Iceberg commits side by side conflict. */
  private afterOtherWrites(write: () => Promise<Execution>): Promise<Execution> {
    const written = this.writing.then(write);
    this.writing = written.catch((error: unknown) => {
      if (!(error instanceof StatementFailed || error instanceof StatementRefused)) throw error;
    });
    // A write whose end is unknown bars those after it, which then throw its error.
    this.writing.catch(() => undefined);
    return written;
  }

  private async execute(name: string, position: number[], text: Text, via: Starter): Promise<Execution> {
    for (let attempt = 1; ; attempt += 1) {
      const attemptId = hashOf(this.replayKey, position, attempt);
      const sql = typeof text === 'string' ? text : text(attemptId.slice(0, 16));
      const execution = await this.runOnce(name, { token: hashOf(attemptId, sql), text: sql }, via);
      if (execution.state === 'SUCCEEDED') return execution;
      if (!execution.isRetryable || attempt === MOST_ATTEMPTS) throw new StatementFailed(name, execution);
      // Counted from the failure, so that a replay does not wait again.
      await pause(pauseAfter(attempt) - Math.max(Date.now() - execution.endedAt, 0), this.options.signal);
    }
  }

  private async runOnce(name: string, submission: Submission, via: Starter): Promise<Execution> {
    const { signal, waitUntil, onStatement } = this.options;
    signal?.throwIfAborted();
    const bytes = Buffer.byteLength(submission.text);
    if (bytes > MOST_STATEMENT_BYTES) {
      throw new StatementRefused(
        `${name}: the statement has ${bytes} bytes, and Athena takes ${MOST_STATEMENT_BYTES}.`,
      );
    }
    const id = await via.start(submission).catch((error: unknown) => {
      throw isRefusal(error) ? new StatementRefused(`${name}: ${error.message}`, { cause: error }) : error;
    });

    let execution = await this.api.wait(id, { waitUntil, signal });
    if (!execution.hasEnded && !signal?.aborted)
      throw new StillRunning(`${name} is still running (Athena query ${id}).`);
    if (!execution.hasEnded) execution = await this.api.cancel(id);
    const { milliseconds, bytesScanned, costUsd } = execution;
    onStatement?.({ id, name, milliseconds, bytesScanned, costUsd });
    signal?.throwIfAborted();
    return execution;
  }
}

type Starter = Pick<AthenaApi, 'start'>;

/** The statement never became an execution. */
class StatementRefused extends FirnlakeError {}
