import { existsSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../../functions/errors.ts';

/** Refuses an --out path where no file can be put. */
export function requirePlaceFor(path: string): void {
  if (!existsSync(dirname(path))) throw new InputError(`--out ${path}: there is no folder ${dirname(path)}.`);
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new InputError(`--out ${path} is a folder.`);
}

/** Has `fill` write beside the path, then renames that, so that the file appears whole or not at all. */
export async function writeWhole<Result>(path: string, fill: (partial: string) => Promise<Result>): Promise<Result> {
  const partial = resolve(`${path}.${process.pid}.partial`);
  try {
    const result = await fill(partial);
    renameSync(partial, path);
    return result;
  } finally {
    rmSync(partial, { force: true });
  }
}
