import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

/** An empty folder that is removed when the current test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'firnlake-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function writeScratchFile(name, content, folder = scratchFolder()) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

const realDataFolder = resolve(process.env.FIRNLAKE_REAL_DATA ?? '../shared/data');

/** Real files belong to others and live outside the project: guard with `describe.skipIf(!hasRealData)`. */
export const hasRealData = existsSync(realDataFolder);

export const realData = (path) => join(realDataFolder, path);
