import { AsyncLocalStorage } from 'node:async_hooks';
import { Ledger } from './ledger.js';
import { listenersOf } from './listeners.js';
import { watchSignals, type Realm } from './watch-signals.js';
import { captureCaller } from './stacks.js';
import { Tasks } from './tasks.js';

/** The one state of a thread, whichever copy of the package made it. */
export interface Tracker {
  tasks: Tasks;
  ledger: Ledger;
  /** Watches a realm's signals until the function returned is called. */
  watch(realm: Realm): () => void;
}

/** A built-in module is the same in a test's sandbox as outside it, which `globalThis` and `process` are not. */
const home = AsyncLocalStorage as unknown as { [key: symbol]: Tracker | undefined };
/** Its number changes with the shape of the state, so that copies which could not share it keep one each. */
const slot = Symbol.for('abortlint.tracker.1');

/** A tracker that cannot see would find no leak, so it refuses to start. */
function assertSighted({ AbortController }: Realm): void {
  const blind = (lack: string, cause?: unknown): Error =>
    new Error(`abortlint cannot look for leaks here: ${lack}.`, { cause });
  if (typeof AbortController !== 'function') throw blind('there is no AbortController');

  const listener = (): void => undefined;
  let listed;
  try {
    const { signal } = new AbortController();
    signal.addEventListener('abort', listener);
    listed = listenersOf(signal).includes(listener);
    signal.removeEventListener('abort', listener);
  } catch (error) {
    throw blind('the listeners of an AbortSignal cannot be listed', error);
  }
  if (!listed) throw blind('the listeners of an AbortSignal cannot be listed');
  try {
    captureCaller(assertSighted);
  } catch (error) {
    throw blind('stack traces cannot be read', error);
  }
}

function createTracker(): Tracker {
  const tasks = new Tasks();
  const ledger = new Ledger(tasks);
  let users = 0;

  function watch(realm: Realm): () => void {
    assertSighted(realm);
    const unwatch = watchSignals(realm, ledger);
    home[slot] = tracker;
    users++;
    let watching = true;
    return () => {
      if (!watching) return;
      watching = false;
      unwatch();
      if (--users > 0) return;
      tasks.stop();
      Reflect.deleteProperty(home, slot);
    };
  }

  const tracker = { tasks, ledger, watch };
  return tracker;
}

/** The tracker, if anything has it installed. */
export const installedTracker = (): Tracker | undefined => home[slot];

/** Starts the tracker or joins the one that runs. The globals are restored when each installation is undone. */
export function installTracker(realm: Realm = globalThis): { tracker: Tracker; uninstall: () => void } {
  const tracker = installedTracker() ?? createTracker();
  return { tracker, uninstall: tracker.watch(realm) };
}
