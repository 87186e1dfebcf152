/// <reference lib="esnext.disposable" preserve="true" />
import { convict, remaining, type Suspect } from './core/suspects.js';
import { installedTracker, installTracker } from './core/tracker.js';
import { fileJournal, printingJournal, runFolder } from './leaks/journal.js';
import { groupByLine } from './leaks/leak.js';
import { checkAccepted, readSettings, type Settings } from './leaks/settings.js';
import { createTotals } from './leaks/totals.js';
import { endScope, GRACE_MS, scopesAround, toScope } from './scopes.js';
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
}

let reporter: Reporter | undefined;

function createReporter(): Reporter {
  const folder = runFolder();
  const record = createTotals(folder === undefined ? printingJournal() : fileJournal(folder));
  return { settings: readSettings(), record, reportedLines: new Set() };
}

/** Only the first leak of a line holds up its job for a grace and a collection. */
async function judgeAlone(suspects: Suspect[], { settings, record, reportedLines }: Reporter): Promise<Suspect[]> {
  const isKnown = suspects.every(({ group }) => reportedLines.has(group.stack.line));
  const convicted = isKnown ? remaining(suspects) : await convict(suspects, GRACE_MS);
  for (const { group } of convicted) reportedLines.add(group.stack.line);
  record(groupByLine(convicted, settings.root), false);
  return convicted;
}

/**
 * Makes the code that follows a task, such as a job or the handling of one message. Its leaks go to the test or
 * the `findLeaks` around it, or else to the report of `abortlint run`, or else to standard error.
 */
export function startTask(name: string): Span {
  const shared = (reporter ??= createReporter());
  const { tracker, uninstall } = installTracker();
  const scope = toScope(tracker.tasks.begin('span', name, tracker.tasks.current));
  tracker.tasks.enter(scope);

  async function judge(): Promise<Leak[]> {
    const outer = scopesAround(scope).find(({ kind }) => kind !== 'span');
    const suspects = endScope(scope, shared.settings);
    const verdict = outer ? convict(suspects, GRACE_MS) : judgeAlone(suspects, shared);
    if (suspects.length > 0) outer?.spans.push(verdict);
    return groupByLine(await verdict.finally(uninstall), shared.settings.root);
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
