// Has the monitor write its last report, however the thread ends.
import { constants } from 'node:os';
import { isMainThread } from 'node:worker_threads';
import { ignoreErrors } from '../core/ignore-errors.js';
import { intercept } from '../core/intercept.js';
import { inBackground } from '../node/platform.js';
import { isPartOfRunner } from './entry-script.js';
import type { Monitor } from './monitor.js';
import type { Stage } from './piles.js';

const forcedEnd = (): Stage => (isPartOfRunner() ? 'finished' : 'cut-short');

/** Concludes when the thread runs out of work, calls `process.exit` or throws. */
export function watchExit(monitor: Monitor): void {
  let isOutOfWork = false;
  let hasCollected = false;

  process.on('beforeExit', () => {
    isOutOfWork = true;
    // This runs only if something gives the loop more to do.
    inBackground(() => (isOutOfWork = false));
    // Finalizers may yet remove listeners, but waiting for them repeats `beforeExit`, which the program must not see.
    if (hasCollected || process.listenerCount('beforeExit') > 1) return;
    hasCollected = true;
    monitor.runFinalizers().catch(() => undefined);
  });

  process.on('exit', () => {
    ignoreErrors(() => {
      monitor.conclude(isOutOfWork ? 'finished' : forcedEnd());
    });
  });
}

/**
 * Calls `conclude` before the process dies of a signal, while the switch returned is on. It is kept off when
 * nothing is at stake, because a process that listens for a signal cannot be interrupted in a busy loop.
 */
export function watchStopSignals(conclude: (stage: Stage) => void): (on: boolean) => void {
  if (!isMainThread) return () => undefined;
  const names = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
  let isOn = false;

  /** Libraries count a signal's listeners to decide whether it falls to them to end the process, so ours goes first. */
  function stepAside(name: NodeJS.Signals): void {
    process.removeListener(name, onSignal);
    ignoreErrors(() => {
      conclude(name === 'SIGTERM' ? forcedEnd() : 'cut-short');
    });
  }

  function onSignal(name: NodeJS.Signals): void {
    stepAside(name);
    if (process.listenerCount(name) === 0) process.kill(process.pid, name);
  }

  // A process that signals itself must die on the spot. With a listener, it would run on until the loop's next turn.
  intercept(process, 'kill', {
    apply(kill, receiver, args: unknown[]): unknown {
      const [pid, signal = 'SIGTERM'] = args;
      const name = names.find((each) => each === signal || constants.signals[each] === signal);
      const isOwn = [process.pid, -process.pid, 0].includes(Number(pid));
      if (name && isOwn && process.listeners(name).includes(onSignal)) stepAside(name);
      return Reflect.apply(kill, receiver, args);
    },
  });

  return (on) => {
    if (on === isOn) return;
    isOn = on;
    for (const name of names) {
      if (on) process.prependListener(name, onSignal);
      else process.removeListener(name, onSignal);
    }
  };
}
