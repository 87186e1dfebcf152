// The platform for a page, a worker or a service worker.
import { usePlatform, type TaskStorage } from '../core/platform.js';
import type { Task } from '../core/records.js';
import { browserFiles } from './files.js';
import { mirroredListeners } from './listeners.js';

/** With no `AsyncLocalStorage`, all code belongs to the latest task that is still running. */
function oneAtATime(): TaskStorage {
  let entered: { task: Task | undefined }[] = [];

  function enter(task: Task | undefined): () => void {
    const entry = { task };
    entered = [...entered.filter((each) => each.task?.running ?? true), entry];
    return () => {
      entered = entered.filter((each) => each !== entry);
    };
  }

  return {
    getStore: () => entered.findLast(({ task }) => task?.running ?? true)?.task,
    enterWith: (task) => void enter(task),
    run(task, work) {
      const leave = enter(task);
      // A task lasts until it is ended. A stretch of no task lasts until its work is done.
      if (task) return work();
      const result = work();
      Promise.resolve(result).then(leave, leave);
      return result;
    },
    disable() {
      entered = [];
    },
  };
}

/** A capturing listener on the target itself runs before those of a test runner. */
function catchStrayErrors(claim: (error: unknown) => boolean): () => void {
  function offer(event: PromiseRejectionEvent): void {
    if (!claim(event.reason)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  }
  addEventListener('unhandledrejection', offer, true);
  return () => {
    removeEventListener('unhandledrejection', offer, true);
  };
}

/** `collector` forces a garbage collection, where the browser has no `gc` of its own. */
export function useBrowser(collector?: () => unknown): void {
  const { setTimeout, clearTimeout, MessageChannel, gc } = globalThis as typeof globalThis & { gc?: () => void };
  // Not `globalThis`, where the program could come across it.
  const home = EventTarget;
  usePlatform({
    home,
    followsAsyncWork: false,
    createTaskStorage: oneAtATime,
    listeners: mirroredListeners(home),
    files: browserFiles,
    findCollector: () => gc ?? collector,
    now: performance.now.bind(performance),
    startTimer: (callback, ms) => clearTimeout.bind(undefined, setTimeout(callback, ms)),
    // A timer would be held back for a second in a page that is hidden.
    turn: () =>
      new Promise((resolve) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => {
          port1.close();
          resolve();
        };
        port2.postMessage(undefined);
      }),
    catchStrayErrors,
    print: console.warn.bind(console),
  });
}
