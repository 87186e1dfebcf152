// What every adapter does, whatever its runner: begins a task for each test, and turns its verdicts into a failure.
import { platform, type Realm } from '../core/platform.js';
import { blindError, installTracker, type Tracker } from '../core/tracker.js';
import { WorkScope } from '../core/work.js';
import { isAccepted } from '../leaks/accept.js';
import { findingsOf, toFinding } from '../leaks/findings.js';
import { printingJournal, runJournal } from '../leaks/journal.js';
import { LeakError } from '../leaks/leak-error.js';
import { readSettings } from '../leaks/settings.js';
import { createTotals } from '../leaks/totals.js';
import { endScope, GRACE_MS, judgeScope, toScope } from '../scopes.js';
import { AfterAbort } from './after-abort.js';
import { changedRunnerError, type RunnerId } from './supported.js';

/** One attempt at one test, with its hooks. */
export interface TrackedTest {
  /** Runs a part of the test: a hook, its body, or all of it. */
  run<Result>(part: () => Result): Result;
  /** Makes the test the task of all code from here on. That works only where tasks run one at a time. */
  enter(): void;
  /** Takes the signal that the runner made for this test as the test's own. */
  adopt(signal: AbortSignal): void;
  /**
   * Gives the error that should fail the test, if any. One that has not passed gets no verdict: it may not have
   * reached its clean-up, and its own error must stand alone.
   */
  end(passed: boolean): Promise<Error | undefined>;
}

export interface Suite {
  tracker: Tracker;
  begin(name: string, file: string | undefined): TrackedTest;
  uninstall(): void;
}

/** `folder` is where the search for settings starts. */
export function trackSuite(runner: RunnerId, realm?: Realm, folder?: string): Suite {
  const settings = readSettings(folder);
  const { tracker, uninstall } = installTracker(realm);
  const { tasks, ledger } = tracker;
  const toRun = runJournal();
  const record = createTotals(toRun ?? printingJournal());
  const stopWatchingWork = platform.work?.start();

  function begin(name: string, file: string | undefined): TrackedTest {
    const scope = toScope(tasks.begin('test', name, undefined, file));
    scope.work = platform.work && new WorkScope('unmapped');
    const afterAbort = (scope.signals = scope.work && new AfterAbort(scope, scope.work));
    let hasRun = false;
    ledger.onSeen?.('tests');

    function faultOfAdapter(): Error | undefined {
      if (!hasRun) return changedRunnerError(runner, 'this test ran without reaching the adapter');
      return ledger.blindBecause === undefined ? undefined : blindError(ledger.blindBecause);
    }

    return {
      run(part) {
        hasRun = true;
        return tasks.run(scope, part);
      },
      enter() {
        hasRun = true;
        tasks.enter(scope);
      },
      adopt(signal) {
        ledger.adopt(signal, scope);
      },
      async end(passed) {
        const failure = passed ? faultOfAdapter() : undefined;
        if (!passed || failure) {
          afterAbort?.stop();
          await endScope(scope, settings);
          return failure;
        }
        const entries = [...settings.accept, ...scope.accepted];
        const [verdicts, work = []] = await Promise.all([
          judgeScope(scope, settings),
          afterAbort?.evidence(GRACE_MS, (stack) => isAccepted(stack, entries, settings.root)),
        ]);
        afterAbort?.stop();
        const findings = [...findingsOf(verdicts, settings), ...work.map((evidence) => toFinding(evidence, settings))];
        if (scope.overlaps) for (const finding of findings) finding.severity = 'warning';
        const errors = findings.filter(({ severity }) => severity === 'error');
        // The runner shows a failure itself.
        record(toRun ? findings : findings.filter(({ severity }) => severity === 'warning'));
        return errors.length > 0 ? new LeakError(errors) : undefined;
      },
    };
  }

  return {
    tracker,
    begin,
    uninstall() {
      stopWatchingWork?.();
      uninstall();
    },
  };
}
