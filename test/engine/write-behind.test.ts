import { fdatasync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { WriteBehind } from '../../functions/engine/duckdb/write-behind.ts';
import { writeScratchFile } from '../support/files.ts';

vi.mock('node:fs', async (real) => ({ ...(await real()), fdatasync: vi.fn() }));

const untilFlushed = (times) =>
  vi.waitFor(() => expect(fdatasync).toHaveBeenCalledTimes(times), { timeout: 60_000, interval: 5 });

describe.runIf(process.platform === 'linux')('WriteBehind', () => {
  let writeBehind;
  beforeEach(() => {
    fdatasync.mockReset();
    writeBehind = new WriteBehind(writeScratchFile('growing', 'so far'));
    return () => writeBehind.close();
  });

  it('ends only after its last flush, so that the file can be closed', async () => {
    const events = [];
    fdatasync.mockImplementation(async (_, done) => {
      await vi.waitFor(() => expect(events).toContain('written'), { timeout: 60_000 });
      await sleep(20);
      events.push('flushed');
      done(null);
    });
    await writeBehind.during(() => untilFlushed(1).then(() => events.push('written')));
    expect(events).toEqual(['written', 'flushed']);
  });

  it("fails a write whose flush failed, but lets the write's own error go first", async () => {
    fdatasync.mockImplementation((_, done) => done(new Error('EIO')));
    await expect(writeBehind.during(() => untilFlushed(1))).rejects.toThrow('EIO');
    const failing = () => untilFlushed(2).then(() => Promise.reject(new Error('No space left')));
    await expect(writeBehind.during(failing)).rejects.toThrow('No space left');
  });
});
