import { defineConfig } from 'vitest/config';

// Apart from the other tests, so that `npm test` needs no browser.
export default defineConfig({
  test: { include: ['test/browser/*.browser.ts'], testTimeout: 120_000, hookTimeout: 120_000 },
});
