import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { pythonProgram } from './rig/install.ts';

/** A table's rows in no set order. Days, times and decimals are text as Python prints them; a map is a list of pairs. */
export async function readWithPyIceberg(database, table) {
  const script = fileURLToPath(new URL('read_iceberg.py', import.meta.url));
  const { stdout } = await promisify(execFile)(pythonProgram('python'), [script, `${database}.${table}`], {
    maxBuffer: 2 ** 28,
  });
  return JSON.parse(stdout);
}
