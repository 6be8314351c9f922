import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { FULL_CONFIG } from '../infra/synthesize.ts';
import { scratchFolder, writeScratchFile } from '../support/files.ts';
import { pythonProgram } from './rig/install.ts';

const run = (...call) => promisify(execFile)(...call).catch((error) => error);

it('`cdk synth` needs no credentials, and cfn-lint passes its templates', async () => {
  const out = scratchFolder();
  const config = writeScratchFile('lake.json', JSON.stringify(FULL_CONFIG));
  const { AWS_ACCESS_KEY_ID: _id, AWS_SECRET_ACCESS_KEY: _key, ...env } = process.env;
  // Other tests are using the bundles, so these are not built again.
  const words = [
    'synth',
    '--quiet',
    '--no-notices',
    '--build',
    '',
    '--output',
    out,
    '-c',
    `config=${config}`,
    '-c',
    'stage=lint',
  ];
  const synth = await run('node_modules/.bin/cdk', words, { env: { ...env, CDK_HOME: scratchFolder() } });
  expect(synth.code, synth.stderr).toBeUndefined();

  const templates = readdirSync(out).filter((name) => name.endsWith('.template.json'));
  const stacks = ['storage', ...Object.keys(FULL_CONFIG.pipelines)];
  expect(templates.sort()).toEqual(stacks.map((stack) => `firnlake-lint-${stack}.template.json`).sort());
  // W3005 objects to a DependsOn that a reference already implies, which the CDK writes by design.
  const lint = await run(pythonProgram('cfn-lint'), [
    ...templates.map((name) => join(out, name)),
    '--ignore-checks',
    'W3005',
  ]);
  expect([lint.stdout, lint.code]).toEqual(['', undefined]);
});
