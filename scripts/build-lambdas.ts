import { cpSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

rmSync('dist/lambda', { recursive: true, force: true });

// The AWS SDK is bundled too, so that what runs is the version that was tested. DuckDB's binary comes as a layer.
await build({
  entryPoints: ['functions/handlers/*.ts'],
  outdir: 'dist/lambda',
  outExtension: { '.js': '.mjs' },
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  external: ['@duckdb/node-bindings-*'],
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  logLevel: 'warning',
});

cpSync('sql', 'dist/lambda/sql', { recursive: true });
