// The test runners that have an adapter: the oldest version of each that works, and the line that sets it up.

export const runners = {
  vitest: { name: 'Vitest', oldest: '2.1', setUp: "setupFiles: ['abortlint/vitest']" },
  jest: { name: 'Jest', oldest: '28', setUp: "testEnvironment: 'abortlint/jest'" },
  mocha: { name: 'Mocha', oldest: '8', setUp: 'mocha --require abortlint/mocha' },
  'node-test': { name: 'node:test', oldest: '20.19', setUp: 'node --import abortlint/node-test --test' },
  ava: { name: 'AVA', oldest: '6', setUp: '"ava": { "require": ["abortlint/ava"] }' },
} as const;

export type RunnerId = keyof typeof runners;

/** A runner that lacks an adapter's hooks would pass every test, so it is refused. */
export function requireVersion(adapter: string, runner: string, found: string, oldest: string): void {
  if (found.localeCompare(oldest, 'en', { numeric: true }) < 0) {
    throw new Error(`${adapter} needs ${runner} ${oldest} or later, but this is ${runner} ${found}.`);
  }
}

/** The adapters use parts of their runners that are not public. If one has changed, no test may pass unwatched. */
export const changedRunnerError = (id: RunnerId, what: string): Error =>
  new Error(
    `abortlint/${id} cannot watch tests in this version of ${runners[id].name}: ${what}. Update abortlint, or take the adapter out of the set-up.`,
  );
