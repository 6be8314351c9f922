import { chmodSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

rmSync('dist/cli', { recursive: true, force: true });

// Small libraries are bundled because loading their many files would take longer than most commands do.
await build({
  entryPoints: { firnlake: 'cli/main.ts' },
  outdir: 'dist/cli',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: ['@duckdb/node-bindings', '@aws-sdk/*', 'iconv-lite', 'yauzl', 'cli-progress', 'string-width'],
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  logLevel: 'warning',
});

chmodSync('dist/cli/firnlake.js', 0o755);
