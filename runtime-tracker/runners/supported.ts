// The test runners that have an adapter: the oldest version of each that works, and the line that sets it up.

export const runners = {
  vitest: { name: 'Vitest', oldest: '2.1', setUp: "setupFiles: ['abortlint/vitest']" },
  jest: { name: 'Jest', oldest: '28', setUp: "testEnvironment: 'abortlint/jest'" },
  mocha: { name: 'Mocha', oldest: '8', setUp: 'mocha --require abortlint/mocha' },
  'node-test': { name: 'node:test', oldest: '20.19', setUp: 'node --import abortlint/node-test --test' },
} as const;

export type RunnerId = keyof typeof runners;
