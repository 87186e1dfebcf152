// Installs and uninstalls the tracker. A thread has one, whichever copy of the package made it.
import { Ledger } from './ledger.js';
import { platform, type Realm } from './platform.js';
import { captureCaller } from './stacks.js';
import { Tasks } from './tasks.js';
import { Vigil } from './vigil.js';
import { watchSignals } from './watch-signals.js';

export interface Tracker {
  tasks: Tasks;
  ledger: Ledger;
  vigil: Vigil;
  watchesRequests?: boolean;
  /** Watches a realm's signals until the function returned is called. */
  watch(realm: Realm): () => void;
}

/** Its number changes with the shape of the state, so that copies which could not share it keep one each. */
const slot = Symbol.for('abortlint.tracker.3');

/** A tracker that cannot see would find no leak, so it says this instead. */
export const blindError = (reason: string, cause?: unknown): Error =>
  new Error(`abortlint cannot look for leaks here: ${reason}.`, { cause });

function orBlind<Result>(reason: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw blindError(reason, error);
  }
}

function createTracker(): Tracker {
  const tasks = new Tasks();
  const ledger = new Ledger(tasks);
  const vigil = new Vigil();
  const checked = new WeakSet<object>();
  let users = 0;

  function check(realm: Realm): void {
    if (typeof realm.AbortController !== 'function') throw blindError('there is no AbortController');
    const fault = checked.has(realm.AbortSignal) ? undefined : platform.listeners.check?.(realm);
    if (fault !== undefined) throw blindError(fault);
    checked.add(realm.AbortSignal);
    orBlind('stack traces cannot be read', () => captureCaller(check));
  }

  function watch(realm: Realm): () => void {
    check(realm);
    const unwatch = orBlind('AbortSignal and AbortController are frozen', () => watchSignals(realm, ledger));
    Reflect.set(platform.home, slot, tracker);
    users++;
    let watching = true;
    return () => {
      if (!watching) return;
      watching = false;
      unwatch();
      if (--users > 0) return;
      tasks.stop();
      vigil.rest();
      Reflect.deleteProperty(platform.home, slot);
    };
  }

  const tracker = { tasks, ledger, vigil, watch };
  return tracker;
}

/** The tracker, if anything has it installed. */
export const installedTracker = (): Tracker | undefined => Reflect.get(platform.home, slot) as Tracker | undefined;

/** Starts the tracker or joins the one that runs. The globals are restored when each installation is undone. */
export function installTracker(realm: Realm = globalThis): { tracker: Tracker; uninstall: () => void } {
  const tracker = installedTracker() ?? createTracker();
  return { tracker, uninstall: tracker.watch(realm) };
}
