// One call of the function that `assertAbortable` checks, aborted at one moment.
import { platform } from '../core/platform.js';
import type { Operation } from '../find-leaks.js';
import type { Moment } from './moments.js';

export type Outcome = { kind: 'resolved' } | { kind: 'rejected'; error: unknown } | { kind: 'pending' };

/** One call of the function. */
export interface Trial {
  outcome: Outcome;
  /** Absent if the function had settled before the moment came. */
  reason: Error | undefined;
  /** From the call to the abort, or to the end if there was none. */
  ms: number;
  /** When it started each of its timers. Bun and browsers do not tell. */
  timers: number[];
}

export interface Limits {
  withinMs: number;
  untilMs: number;
}

/** Waits for `promise`, but no longer than `ms`. */
async function atMost(ms: number, promise: Promise<unknown>): Promise<void> {
  let cancel: (() => void) | undefined;
  await Promise.race([promise, new Promise<void>((resolve) => (cancel = platform.startTimer(resolve, ms)))]);
  cancel?.();
}

/** Calls `operation`, aborts it at `moment` if it has not settled by then, and sees how it ends. */
export async function tryAt(
  { wait }: Moment,
  operation: Operation,
  controller: AbortController,
  { withinMs, untilMs }: Limits,
): Promise<Trial> {
  const trial: Trial = { outcome: { kind: 'pending' }, reason: undefined, ms: 0, timers: [] };
  const abort = (): void => {
    controller.abort((trial.reason = new DOMException('Aborted by assertAbortable', 'AbortError')));
  };
  if (!wait) abort();

  const started = platform.now();
  let onTimer: (() => void) | undefined;
  const watcher = platform.watchTimers?.(() => {
    trial.timers.push(platform.now() - started);
    onTimer?.();
  });
  const settled = new Promise((resolve) => {
    resolve(watcher ? watcher.run(() => operation(controller.signal)) : operation(controller.signal));
  }).then(
    () => (trial.outcome = { kind: 'resolved' }),
    (error: unknown) => (trial.outcome = { kind: 'rejected', error }),
  );
  const timersStarted = (count: number): Promise<void> =>
    new Promise((resolve) => {
      onTimer = () => {
        if (trial.timers.length >= count) resolve();
      };
      onTimer();
    });

  const moment = wait?.({
    elapse: (ms) => atMost(ms, settled),
    timers: (count) => atMost(untilMs, Promise.race([settled, timersStarted(count)])),
  });
  if (moment) await moment;
  watcher?.stop();
  trial.ms = platform.now() - started;
  if (wait && trial.outcome.kind === 'pending') abort();
  await atMost(withinMs, settled);
  // A copy, since the function may yet settle.
  return { ...trial };
}
