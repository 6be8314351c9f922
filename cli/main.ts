#!/usr/bin/env node
import { CommanderError } from 'commander';
import { exitCodeOf, hasCode, messageOf } from '../functions/errors.ts';
import { buildProgram } from './program.ts';

// A reader such as `head` has seen enough.
process.stdout.on('error', (error) => {
  if (!hasCode(error, 'EPIPE')) throw error;
  process.exit();
});

try {
  await (await buildProgram(process.argv.slice(2))).parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    console.error(process.argv.includes('--debug') ? error : `firnlake: ${messageOf(error)}`);
    process.exitCode = exitCodeOf(error);
  }
}
