/// <reference lib="esnext.disposable" preserve="true" />
// `startTask` and `acceptLeaks`: tasks that the program marks out itself, such as one job or one message.
import { platform } from './core/platform.js';
import { isLongLived, type Suspect, type Task } from './core/records.js';
import { installedTracker, installTracker } from './core/tracker.js';
import { currentVerdicts, type Verdict } from './core/verdicts.js';
import { findingsOf } from './leaks/findings.js';
import { printingJournal, runJournal } from './leaks/journal.js';
import { checkAccepted, readSettings, type Settings } from './leaks/settings.js';
import { createTotals } from './leaks/totals.js';
import { allowingForWork, endScope, scopesAround, toScope, verdictsOn } from './scopes.js';
import type { AcceptedLeak, Leak } from './types.js';

export interface Span extends AsyncDisposable {
  /** Ends the task, reports its leaks and gives them. It never rejects, and a second call gives the same. */
  end(): Promise<Leak[]>;
}

/** What the spans of a process share. A queue may start thousands a second. */
interface Reporter {
  settings: Settings;
  record: ReturnType<typeof createTotals>;
  reportedLines: Set<string>;
  inGrace: Set<Suspect[]> | undefined;
}

let reporter: Reporter | undefined;

function createReporter(): Reporter {
  const [settings, record] = [readSettings(), createTotals(runJournal() ?? printingJournal())];
  return { settings, record, reportedLines: new Set(), inGrace: undefined };
}

/** An exit must not erase the suspects that are waiting out their grace period. */
function watchGraces({ settings, record }: Reporter): Set<Suspect[]> {
  const inGrace = new Set<Suspect[]>();
  platform.onExit?.(() => {
    const left = currentVerdicts([...inGrace].flat()).filter(({ holder }) => isLongLived(holder));
    record(
      findingsOf(
        left.map((verdict) => ({ ...verdict, cause: 'ended-in-grace' })),
        settings,
      ),
    );
  });
  return inGrace;
}

/** Only the first leak of a line holds up its job for a grace period and a collection. */
async function judgeAlone(suspects: Suspect[], span: Task, shared: Reporter): Promise<Verdict[]> {
  if (suspects.length === 0) return [];
  const { settings, record, reportedLines } = shared;
  const inGrace = (shared.inGrace ??= watchGraces(shared)).add(suspects);
  const isKnown = suspects.every(({ group }) => reportedLines.has(group.stack.line));
  const verdicts = isKnown ? allowingForWork(currentVerdicts(suspects), span) : await verdictsOn(suspects, span);
  inGrace.delete(suspects);
  for (const { group } of verdicts) reportedLines.add(group.stack.line);
  record(findingsOf(verdicts, settings));
  return verdicts;
}

/**
 * Makes the code that follows a task, such as a job or the handling of one message. Its leaks go to the test or
 * the `findLeaks` around it, or else to the report of `abortlint run`, or else to standard error.
 */
export function startTask(name: string): Span {
  const shared = (reporter ??= createReporter());
  const { tracker, uninstall } = installTracker();
  const scope = toScope(tracker.tasks.begin('span', name, tracker.tasks.current));
  // A test, or `assertAbortable`, must go on seeing the work of a span within it.
  const around = platform.work?.current();
  scope.work = around && around.stacks !== 'none' ? around : tracker.vigil.newScope();
  tracker.tasks.enter(scope);

  async function judge(): Promise<Leak[]> {
    const outer = scopesAround(scope).find(({ kind }) => kind !== 'span');
    const decide = (suspects: Suspect[]): Promise<Verdict[]> =>
      outer ? verdictsOn(suspects, scope) : judgeAlone(suspects, scope, shared);
    const left = endScope(scope, shared.settings);
    tracker.vigil.ended(Array.isArray(left) && left.length > 0);
    const verdicts = Array.isArray(left) ? decide(left) : left.then(decide);
    if (!Array.isArray(left) || left.length > 0) outer?.spans.push(verdicts);
    try {
      return findingsOf(await verdicts, shared.settings).map(({ leak }) => leak);
    } finally {
      uninstall();
    }
  }

  let leaks: Promise<Leak[]> | undefined;
  const end = (): Promise<Leak[]> => (leaks ??= judge());
  return {
    end,
    async [Symbol.asyncDispose]() {
      await end();
    },
  };
}

/** Accepts leaks for the running test or task alone: those that match an entry, or all if none is given. */
export function acceptLeaks(...entries: AcceptedLeak[]): void {
  const accepted = entries.length > 0 ? checkAccepted(entries, 'acceptLeaks: arguments') : [{}];
  const [scope] = scopesAround(installedTracker()?.tasks.current);
  if (!scope) {
    throw new Error('acceptLeaks works in a test under an abortlint adapter, in findLeaks, or after startTask.');
  }
  scope.accepted.push(...accepted);
}
