import { rmSync } from 'node:fs';
import { build } from 'esbuild';
import ts from 'typescript';

rmSync('dist/cdk', { recursive: true, force: true });

await build({
  entryPoints: ['infra/index.ts'],
  outdir: 'dist/cdk',
  bundle: true,
  splitting: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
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
