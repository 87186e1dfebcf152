// Ties Vitest's tests to tasks, on Node and in a browser.
import type * as VitestModule from 'vitest' with { 'resolution-mode': 'import' };
import { assertAbortable, type AbortableOptions } from '../abortable/assert-abortable.js';
import { AbortableError } from '../abortable/failure.js';
import { assertNoLeaks, type LeakOptions, type Operation } from '../find-leaks.js';
import { LeakError } from '../leaks/leak-error.js';
import type { Suite, TrackedTest } from './suite.js';
import { changedRunnerError } from './supported.js';
import { exemptSharedFixtures } from './vitest-fixtures.js';

export type Vitest = typeof VitestModule;
export type Test = VitestModule.RunnerTestCase;

export interface Options {
  /** The file that a test's path stands for in a stack. */
  fileOf(path: string): string;
  /** Where there is no `aroundEach`, hears of each test before its first hook. It must put the rest in the task. */
  onBegin(test: Test, tracked: TrackedTest): void;
}

const NO_TIMEOUT = 0;

export const hasAroundEach = (vitest: Vitest): boolean => 'aroundEach' in vitest;

const namesOf = ({ name, suite }: Test | VitestModule.RunnerTestSuite): string[] =>
  suite ? [...namesOf(suite), name] : [name];

async function verdict(tracked: TrackedTest, { result, fails }: Test): Promise<void> {
  if (result?.state === undefined) throw changedRunnerError('vitest', 'a test no longer says whether it has passed');
  // Under `test.fails`, a leak would pass for the failure that is expected.
  const error = await tracked.end(result.state === 'pass' && !fails);
  if (error) throw error;
}

/** Only a fault of the function is a mismatch. Any other error must get through `.not` as well. */
async function match(assertion: Promise<void>, expected: string): Promise<{ pass: boolean; message: () => string }> {
  try {
    await assertion;
    return { pass: true, message: () => `Expected the function ${expected}.` };
  } catch (error) {
    if (!(error instanceof LeakError || error instanceof AbortableError)) throw error;
    return { pass: false, message: () => error.message };
  }
}

export function watchVitest(vitest: Vitest, suite: Suite, options: Options): void {
  function begin(test: Test, signal: AbortSignal | undefined): TrackedTest {
    const tracked = suite.begin(namesOf(test).join(' > '), options.fileOf(test.file.filepath));
    if (signal) tracked.adopt(signal);
    return tracked;
  }

  // Vitest reads the names of fixtures from these hooks' parameters, so they must be destructured.
  if (hasAroundEach(vitest)) {
    vitest.aroundEach(async (runTest, { task, signal }) => {
      const tracked = begin(task, signal);
      await tracked.run(runTest);
      await verdict(tracked, task);
    }, NO_TIMEOUT);
  } else {
    vitest.beforeEach(({ task, signal, onTestFinished }) => {
      const tracked = begin(task, signal);
      options.onBegin(task, tracked);
      // These run last to first, so the verdict comes after the test's own.
      onTestFinished(() => verdict(tracked, task), NO_TIMEOUT);
    });
  }

  exemptSharedFixtures([vitest.test, vitest.it], suite.tracker.tasks);
  vitest.expect.extend({
    toHaveNoLeaks: (operation: Operation, given?: LeakOptions) =>
      match(assertNoLeaks(operation, given), 'to leave an abort listener behind'),
    toBeAbortable: (operation: Operation, given?: AbortableOptions) =>
      match(assertAbortable(operation, given), 'not to be abortable'),
  });
}
