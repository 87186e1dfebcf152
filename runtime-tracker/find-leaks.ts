// `findLeaks` and `assertNoLeaks`: run one function as a task, and look for the listeners that it leaves behind.
import { ignoreErrors } from './core/ignore-errors.js';
import { captureCaller } from './core/stacks.js';
import { endTask } from './core/suspects.js';
import { blindError, installTracker } from './core/tracker.js';
import { findingsOf, type RuntimeFinding } from './leaks/findings.js';
import { LeakError } from './leaks/leak-error.js';
import { checkAccepted, readSettings } from './leaks/settings.js';
import { judgeScope, toScope, type Scope } from './scopes.js';
import type { AcceptedLeak, Leak } from './types.js';

export interface LeakOptions {
  /** Leaks to leave out, besides those accepted in package.json. */
  accept?: AcceptedLeak[];
  /** How long a listener may stay after the function has settled. 100 by default. */
  graceMs?: number;
  /** Whether `latent` leaks count. By default, what `failOnLatent` says in package.json. */
  includeLatent?: boolean;
}

export type Operation = (signal: AbortSignal) => unknown;

/** The signals given to running operations, which would otherwise be collected with their leaks. */
const outliving = new Set<AbortSignal>();

export function checkOperation(operation: unknown): void {
  if (typeof operation !== 'function') {
    throw new TypeError(`abortlint needs a function that takes a signal, but was given ${typeof operation}.`);
  }
}

export function checkDuration(ms: number | undefined, name: string): void {
  if (ms !== undefined && !(Number.isFinite(ms) && ms >= 0)) {
    throw new TypeError(`options.${name} must be a number of milliseconds, 0 or more.`);
  }
}

/**
 * Runs `work` as a task named after the operation, with a controller that was made outside it.
 * `work` says whether the operation is over, and so can be judged. `file` is the one whose own signals can have latent leaks.
 */
export async function leaksOf(
  { name }: Operation,
  work: (controller: AbortController) => Promise<boolean>,
  { accept = [], graceMs, includeLatent }: LeakOptions,
  file?: string,
): Promise<RuntimeFinding[]> {
  checkDuration(graceMs, 'graceMs');
  const accepted = checkAccepted(accept, 'options.accept');
  const settings = readSettings();
  const { tracker, uninstall } = installTracker();
  const { tasks, ledger } = tracker;
  const controller = new AbortController();
  const latentIn = (includeLatent ?? settings.failOnLatent) ? file : undefined;
  outliving.add(controller.signal);
  ledger.keptAlive(controller.signal);
  let scope: Scope | undefined;
  try {
    scope = toScope(tasks.begin('call', name || 'anonymous function', tasks.current, latentIn));
    scope.accepted.push(...accepted);
    const isOver = await tasks.run(scope, () => work(controller));
    if (ledger.blindBecause !== undefined) throw blindError(ledger.blindBecause);
    return isOver ? findingsOf(await judgeScope(scope, settings, graceMs), settings) : [];
  } finally {
    if (scope) endTask(scope);
    outliving.delete(controller.signal);
    uninstall();
  }
}

async function track(
  entry: (operation: Operation) => unknown,
  operation: Operation,
  options: LeakOptions,
): Promise<RuntimeFinding[]> {
  checkOperation(operation);
  const file = ignoreErrors(() => captureCaller(entry))?.frames[0].file;
  const work = ({ signal }: AbortController): Promise<boolean> => Promise.resolve(operation(signal)).then(() => true);
  return leaksOf(operation, work, options, file);
}

/**
 * Calls `operation` with a signal that outlives it, and gives the abort listeners that it left on that signal
 * or on any other that it did not make. Rejects if `operation` does.
 */
export async function findLeaks(operation: Operation, options: LeakOptions = {}): Promise<Leak[]> {
  return (await track(findLeaks, operation, options)).map(({ leak }) => leak);
}

/** Like `findLeaks`, but rejects with an error that describes the leaks, if there are any. */
export async function assertNoLeaks(operation: Operation, options: LeakOptions = {}): Promise<void> {
  const leaks = await track(assertNoLeaks, operation, options);
  if (leaks.length > 0) throw new LeakError(leaks);
}
