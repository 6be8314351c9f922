import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/product/**/*.test.ts'],
    setupFiles: ['test/support/offline.ts'],
    maxWorkers: 2,
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
