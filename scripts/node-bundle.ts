import type { BuildOptions } from 'esbuild';

/** What every bundle for Node has in common. */
export const NODE_BUNDLE = {
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
} as const satisfies BuildOptions;

/** Bundled CommonJS libraries still call `require`, which an ES module lacks. */
export const REQUIRE_BANNER = {
  js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
};
