import { readJson, type Store, WriteConflict, writeJson } from '../../store/store.ts';
import { type AthenaApi, isRefusal, type Submission } from './api.ts';

/** The last write that a pipeline submitted, or was about to. */
interface WriteRecord extends Submission {
  /** Absent until Athena has answered the submission. */
  readonly executionId?: string;
  readonly replayKey: string;
  /** The writes that came before it under the same replay key. They have all ended. */
  readonly earlierTokens: readonly string[];
}

const recordKey = (writer: string): string => `state/${writer}/write.json`;

/** Submits one session's writes, leaving in the store what it takes to cancel the last one. */
export class WriteRecorder {
  private last: WriteRecord | undefined;

  constructor(
    private readonly api: AthenaApi,
    private readonly store: Store,
    private readonly writer: string,
    private readonly replayKey: string,
  ) {}

  async start(submission: Submission): Promise<string> {
    const key = recordKey(this.writer);
    this.last ??= await readJson<WriteRecord>(this.store, key);
    const last = this.last?.replayKey === this.replayKey ? this.last : undefined;
    // A step that replays must not cover the record of a write that is still running with that of an earlier one.
    if (last?.earlierTokens.includes(submission.token)) return this.api.start(submission);
    const isLast = last?.token === submission.token;
    if (isLast && last.executionId) return last.executionId;

    const earlierTokens = last ? [...last.earlierTokens, ...(isLast ? [] : [last.token])] : [];
    this.last = { ...submission, replayKey: this.replayKey, earlierTokens };
    await writeJson(this.store, key, this.last);
    const executionId = await this.api.start(submission);
    this.last = { ...this.last, executionId };
    await writeJson(this.store, key, this.last);
    return executionId;
  }
}

export async function settleLastWrite(api: AthenaApi, store: Store, writer: string): Promise<void> {
  const stored = await store.read(recordKey(writer));
  if (!stored) return;
  const record = JSON.parse(stored.text) as WriteRecord;
  try {
    // Without an id, the writer died around its submission. Its token finds the execution if there is one, and
    // otherwise starts it, so that a submission still on its way meets a cancelled execution.
    const executionId = record.executionId ?? (await api.start(record));
    // Waiting until time 0 is a single look.
    if (!(await api.wait(executionId, { waitUntil: 0 })).hasEnded) await api.cancel(executionId);
    // Tokens expire, so this write must never be submitted again.
    if (!record.executionId)
      await writeJson(store, recordKey(writer), { ...record, executionId }, { ifMatch: stored.etag });
  } catch (error) {
    // Athena never took the statement or has long forgotten it; or a newer write has been recorded meanwhile.
    if (!isRefusal(error) && !(error instanceof WriteConflict)) throw error;
  }
}
