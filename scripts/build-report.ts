import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

const resolve = createRequire(import.meta.url).resolve;
const textOf = (name: string, file: string): string =>
  readFileSync(join(dirname(resolve(`${name}/package.json`)), file), 'utf8').trim();

// Every page carries a copy of these libraries, and so must carry their notices.
const notices = [
  `${textOf('echarts', 'NOTICE')}\nLicensed under the Apache License, Version 2.0: https://www.apache.org/licenses/LICENSE-2.0`,
  `ZRender\n${textOf('zrender', 'LICENSE')}`,
];

await build({
  entryPoints: ['cli/report/browser/page.ts', 'cli/report/browser/page.css'],
  outdir: 'dist/report',
  bundle: true,
  minify: true,
  format: 'iife',
  target: ['chrome111', 'firefox115', 'safari16.4'],
  define: { 'process.env.NODE_ENV': '"production"' },
  banner: { js: `/*\n${notices.join('\n\n').replaceAll('\r', '')}\n*/` },
  logLevel: 'warning',
});
