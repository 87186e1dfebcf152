import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['./runtime-tracker/runners/vitest.mts'],
    // By default one core is left idle, which doubles the time on a machine with two.
    maxWorkers: '100%',
    // Many tests start real processes. The limit only stops a hang: no test measures speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
