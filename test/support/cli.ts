import { spawn } from 'node:child_process';
import { resolve } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { scratchFolder } from './files.ts';

const PROGRAM = resolve('dist/cli/firnlake.js');

/** Starts the built command line. `ended` gives its exit code and all that it printed. */
export function startFirnlake(words, { env, cwd, input, keepInputOpen = false } = {}) {
  const child = spawn(process.execPath, [PROGRAM, ...words], { cwd, env: { ...process.env, ...env } });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      printed[name] += text;
    });
  }
  if (!keepInputOpen) child.stdin.end(input);
  onTestFinished(() => child.kill('SIGKILL'));
  const ended = new Promise((done) => child.on('close', (code, signal) => done({ code, signal, ...printed })));
  return { child, printed, ended };
}

/** The command line, pointed at a lake of its own. */
export function cliOnNewLake(lake = scratchFolder()) {
  const start = (words, options) => startFirnlake(['--lake', lake, ...words], options);
  const run = (...words) => start(words).ended;
  const json = async (...words) => {
    const { code, stdout, stderr } = await run(...words, '--format', 'json');
    expect(code, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  return { lake, start, run, json };
}
