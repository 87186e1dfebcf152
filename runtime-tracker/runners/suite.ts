import type { Realm } from '../core/watch-signals.js';
import { endTask } from '../core/suspects.js';
import { installTracker } from '../core/tracker.js';
import { fileJournal, printingJournal, runFolder } from '../leaks/journal.js';
import { LeakError } from '../leaks/leak-error.js';
import { groupByLine } from '../leaks/leak.js';
import { readSettings } from '../leaks/settings.js';
import { createTotals } from '../leaks/totals.js';
import { judgeScope, toScope } from '../scopes.js';

/** One attempt at one test, with its hooks. */
export interface TrackedTest {
  /** Runs a part of the test: a hook, its body, or all of it. */
  run<Result>(part: () => Result): Result;
  /** Takes the signal that the runner made for this test as the test's own. */
  adopt(signal: AbortSignal): void;
  /**
   * Gives the error that should fail the test, if any. One that has not passed gets no verdict: it may not have
   * reached its clean-up, and its own error must stand alone.
   */
  end(passed: boolean): Promise<Error | undefined>;
}

export interface Suite {
  begin(name: string, file: string | undefined): TrackedTest;
  uninstall(): void;
}

/** What every adapter does, whatever its runner. `folder` is where the search for settings starts. */
export function trackSuite(realm?: Realm, folder?: string): Suite {
  const settings = readSettings(folder);
  const { tracker, uninstall } = installTracker(realm);
  const { tasks, ledger } = tracker;
  const run = runFolder();
  const record = createTotals(run === undefined ? printingJournal() : fileJournal(run));

  function begin(name: string, file: string | undefined): TrackedTest {
    const scope = toScope(tasks.begin('test', name, undefined, file));
    return {
      run: (part) => tasks.run(scope, part),
      adopt(signal) {
        ledger.adopt(signal, scope);
      },
      async end(passed) {
        if (!passed) return void endTask(scope);
        const leaks = groupByLine(await judgeScope(scope, settings), settings.root);
        const failing = leaks.filter(({ verdict }) => verdict === 'leaked' || settings.failOnLatent);
        // The runner shows a failure itself.
        record(run === undefined ? leaks.filter((leak) => !failing.includes(leak)) : leaks, settings.failOnLatent);
        return failing.length > 0 ? new LeakError(failing) : undefined;
      },
    };
  }

  return { begin, uninstall };
}
