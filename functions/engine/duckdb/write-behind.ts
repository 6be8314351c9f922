import { closeSync, existsSync, fdatasync, openSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const PAUSE_MILLISECONDS = 100;

/**
 * Sends a file to disk while DuckDB is still writing it. Linux would hold it all back until the commit's flush, and
 * every core would then wait for the disk.
 */
export class WriteBehind {
  private descriptor: number | undefined;

  constructor(private readonly path: string) {}

  async during<Result>(work: () => Promise<Result>): Promise<Result> {
    if (process.platform !== 'linux') return work();
    const ended = new AbortController();
    const [result, flushing] = await Promise.allSettled([
      work().finally(() => ended.abort()),
      this.flushUntil(ended.signal),
    ]);
    if (result.status === 'rejected') throw result.reason;
    // Linux may report a failed write to only one of those who flush.
    if (flushing.status === 'rejected') throw flushing.reason;
    return result.value;
  }

  /** Only after DuckDB has closed the file: closing any descriptor gives up the process's lock on it. */
  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private async flushUntil(signal: AbortSignal): Promise<void> {
    while (await sleep(PAUSE_MILLISECONDS, true, { signal }).catch(() => false)) {
      if (existsSync(this.path)) this.descriptor ??= openSync(this.path, 'r');
      if (this.descriptor !== undefined) await promisify(fdatasync)(this.descriptor);
    }
  }
}
