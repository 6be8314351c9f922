import { rmSync } from 'node:fs';
import { build } from 'esbuild';
import ts from 'typescript';
import { NODE_BUNDLE } from './node-bundle.ts';

rmSync('dist/cdk', { recursive: true, force: true });

await build({
  ...NODE_BUNDLE,
  entryPoints: ['infra/index.ts'],
  outdir: 'dist/cdk',
  packages: 'external',
});

const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const { diagnostics } = ts
  .createProgram(['infra/index.ts'], {
    ...ts.parseJsonConfigFileContent(config, ts.sys, '.').options,
    noEmit: false,
    noCheck: true,
    incremental: false,
    declaration: true,
    emitDeclarationOnly: true,
    stripInternal: true,
    rootDir: '.',
    outDir: 'dist/cdk/types',
  })
  .emit();
if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
