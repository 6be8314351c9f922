import { closeSync, openSync, readSync } from 'node:fs';
import { MAX_ROW_BYTES } from '../limits.ts';
import { type Content, chunksOf } from './content.ts';

/** A line over the limit covers at least one whole block. */
const BLOCK_BYTES = MAX_ROW_BYTES / 2;
const GLANCE_BYTES = 4096;

const hasBreak = (bytes: Buffer): boolean => bytes.includes(0x0a) || bytes.includes(0x0d);

/** Watches a stream for a block's worth of bytes without a line break. */
export class LongLineWatch {
  hasSeenOne = false;
  private run = 0;

  see(chunk: Buffer): void {
    for (let start = 0; start < chunk.length; start += BLOCK_BYTES / 4) {
      const part = chunk.subarray(start, start + BLOCK_BYTES / 4);
      this.run = hasBreak(part) ? 0 : this.run + part.length;
      this.hasSeenOne ||= this.run >= BLOCK_BYTES;
    }
  }
}

/** Never false for a file with a line over the limit. Of a plain file it reads only a glance at each block. */
export async function mayHaveLongLine(content: Content, signal: AbortSignal | undefined): Promise<boolean> {
  if (content.mayHaveLongLine !== undefined) return content.mayHaveLongLine;
  if (content.gzipped) {
    const watch = new LongLineWatch();
    for await (const chunk of chunksOf(content, signal)) watch.see(chunk);
    return watch.hasSeenOne;
  }
  const file = openSync(content.path, 'r');
  const block = Buffer.allocUnsafe(BLOCK_BYTES);
  const breaksWithin = (bytes: number, start: number): boolean =>
    hasBreak(block.subarray(0, readSync(file, block, 0, bytes, start)));
  try {
    for (let start = 0; start + BLOCK_BYTES <= content.bytes; start += BLOCK_BYTES) {
      if (!breaksWithin(GLANCE_BYTES, start) && !breaksWithin(BLOCK_BYTES, start)) return true;
    }
    return false;
  } finally {
    closeSync(file);
  }
}
