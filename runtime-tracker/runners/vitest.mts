// eslint-disable-next-line @typescript-eslint/no-restricted-imports -- only Vitest loads this file
import * as vitest from 'vitest';
import { AbortableError, assertAbortable, type AbortableOptions } from '../abortable/assert-abortable.js';
import { assertNoLeaks, type LeakOptions, type Operation } from '../find-leaks.js';
import { LeakError } from '../leaks/leak-error.js';
import { installedVersion } from './installed-runner.js';
import { trackSuite } from './suite.js';

declare module 'vitest' {
  interface Matchers {
    /** `assertNoLeaks` for the function given to `expect`. It must be awaited. */
    toHaveNoLeaks(options?: LeakOptions): Promise<void>;
    /** `assertAbortable` for the function given to `expect`. It must be awaited. */
    toBeAbortable(options?: AbortableOptions): Promise<void>;
  }
}

const NO_TIMEOUT = 0;

if (!Object.hasOwn(vitest, 'aroundEach')) {
  const found = installedVersion('vitest', 'abortlint/vitest');
  throw new Error(`abortlint/vitest needs Vitest 4.1 or later, but this is Vitest ${found}.`);
}

const suite = trackSuite();

// Vitest reads the names of fixtures from this parameter, so it must be destructured.
vitest.aroundEach(async (runTest, { task, signal }) => {
  const test = suite.begin(task.fullTestName, task.file.filepath);
  test.adopt(signal);
  await test.run(runTest);
  // Under `test.fails`, a leak would pass for the failure that is expected.
  const error = await test.end(task.result?.state === 'pass' && !task.fails);
  if (error) throw error;
}, NO_TIMEOUT);

/** Only a broken promise is a mismatch. Any other error must get through `.not` as well. */
async function match(assertion: Promise<void>, expected: string): Promise<{ pass: boolean; message: () => string }> {
  try {
    await assertion;
    return { pass: true, message: () => `Expected the function ${expected}.` };
  } catch (error) {
    if (!(error instanceof LeakError || error instanceof AbortableError)) throw error;
    return { pass: false, message: () => error.message };
  }
}

vitest.expect.extend({
  toHaveNoLeaks: (operation: Operation, options?: LeakOptions) =>
    match(assertNoLeaks(operation, options), 'to leave an abort listener behind'),
  toBeAbortable: (operation: Operation, options?: AbortableOptions) =>
    match(assertAbortable(operation, options), 'not to be abortable'),
});
