import { chmodSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { NODE_BUNDLE, REQUIRE_BANNER } from './node-bundle.ts';

rmSync('dist/cli', { recursive: true, force: true });

// Small libraries are bundled because loading their many files would take longer than most commands do.
await build({
  ...NODE_BUNDLE,
  entryPoints: { firnlake: 'cli/main.ts' },
  outdir: 'dist/cli',
  external: ['@duckdb/node-bindings', '@aws-sdk/*', 'iconv-lite', 'yauzl', 'cli-progress', 'string-width'],
  banner: REQUIRE_BANNER,
});

chmodSync('dist/cli/firnlake.js', 0o755);
