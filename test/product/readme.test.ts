import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/files.ts';

test("after the demo, the README's commands and those that the demo suggests all work", () => {
  const cwd = scratchFolder();
  const run = (line) => {
    const command = line.replaceAll('npx firnlake', '"$NODE" "$FIRNLAKE"');
    const env = { ...process.env, NODE: process.execPath, FIRNLAKE: resolve('dist/cli/firnlake.js') };
    const { status, stdout, stderr } = spawnSync('sh', ['-c', command], { cwd, env, encoding: 'utf8' });
    expect(status, `${line}\n${stderr}`).toBe(0);
    expect(stdout, line).not.toContain('(no rows)');
    return stderr;
  };
  const localCommandsIn = (text) => text.match(/(?<=^ *)npx firnlake (?!--aws).*/gm);

  const demo = run('npx firnlake demo');

  expect(demo).toMatch(/equal that day's dump/);
  expect(demo.trim().split('\n').at(-1)).toContain('firnlake-report.html');
  expect(existsSync(join(cwd, 'firnlake-report.html'))).toBe(true);
  for (const line of new Set([...localCommandsIn(readFileSync('README.md', 'utf8')), ...localCommandsIn(demo)]))
    run(line);
});

test('every link between the docs leads to a file', () => {
  for (const page of ['README.md', ...readdirSync('docs').map((name) => join('docs', name))]) {
    if (!page.endsWith('.md')) continue;
    for (const [, target] of readFileSync(page, 'utf8').matchAll(/\]\((?!https?:|#)([^)#]+)/g)) {
      expect(existsSync(join(dirname(page), target)), `${page} links to ${target}`).toBe(true);
    }
  }
});
