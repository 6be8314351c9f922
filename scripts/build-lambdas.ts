import { cpSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { NODE_BUNDLE, REQUIRE_BANNER } from './node-bundle.ts';

rmSync('dist/lambda', { recursive: true, force: true });

// The AWS SDK is bundled too, so that what runs is the version that was tested. DuckDB's binary comes as a layer.
await build({
  ...NODE_BUNDLE,
  entryPoints: ['functions/handlers/*.ts'],
  outdir: 'dist/lambda',
  outExtension: { '.js': '.mjs' },
  mainFields: ['module', 'main'],
  external: ['@duckdb/node-bindings-*'],
  banner: REQUIRE_BANNER,
});

cpSync('sql', 'dist/lambda/sql', { recursive: true });
