import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findRoot(folder: string): string {
  if (existsSync(join(folder, 'sql', 'macros'))) return folder;
  if (dirname(folder) === folder) throw new Error('The sql folder is missing from this installation of firnlake.');
  return findRoot(dirname(folder));
}

/** The folder that holds sql/: the checkout, the installed package, or a Lambda bundle. */
export const packageRoot: string = findRoot(dirname(fileURLToPath(import.meta.url)));
