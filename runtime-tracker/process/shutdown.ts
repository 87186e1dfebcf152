import { isMainThread } from 'node:worker_threads';
import { setImmediate } from '../core/clock.js';
import { ignoreErrors } from '../core/ignore-errors.js';
import type { Monitor } from './monitor.js';

/** Has the monitor conclude when the thread runs out of work, calls `process.exit` or throws. */
export function watchExit(monitor: Monitor): void {
  let isOutOfWork = false;
  let hasCollected = false;

  process.on('beforeExit', () => {
    isOutOfWork = true;
    // This runs only if something gives the loop more to do.
    setImmediate(() => (isOutOfWork = false)).unref();
    // Finalizers may yet remove listeners, but waiting for them repeats `beforeExit`, which the program must not see.
    if (hasCollected || process.listenerCount('beforeExit') > 1) return;
    hasCollected = true;
    monitor.runFinalizers().catch(() => undefined);
  });

  process.on('exit', () => {
    ignoreErrors(() => {
      monitor.conclude(isOutOfWork ? 'out-of-work' : 'cut-short');
    });
  });
}

/**
 * Calls `conclude` before the process dies of a signal, while the switch returned is on. It is kept off when
 * nothing is at stake, because a process that listens for a signal cannot be interrupted in a busy loop.
 */
export function watchStopSignals(conclude: () => void): (on: boolean) => void {
  const names = isMainThread ? (['SIGINT', 'SIGTERM', 'SIGHUP'] as const) : [];
  let isOn = false;

  function onSignal(name: NodeJS.Signals): void {
    // Step aside first: libraries count the listeners to decide whether it falls to them to end the process.
    process.removeListener(name, onSignal);
    ignoreErrors(conclude);
    if (process.listenerCount(name) === 0) process.kill(process.pid, name);
  }

  return (on) => {
    if (on === isOn) return;
    isOn = on;
    for (const name of names) {
      if (on) process.prependListener(name, onSignal);
      else process.removeListener(name, onSignal);
    }
  };
}
