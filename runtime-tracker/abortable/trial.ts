import { AsyncLocalStorage, createHook } from 'node:async_hooks';
import { clearTimeout, now, setTimeout } from '../core/clock.js';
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
  /** When it started each of its timers. Bun does not tell. */
  timers: number[];
}

export interface Limits {
  withinMs: number;
  untilMs: number;
}

/** Waits for `promise`, but no longer than `ms`. */
async function atMost(ms: number, promise: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([promise, new Promise((resolve) => (timer = setTimeout(resolve, ms)))]);
  clearTimeout(timer);
}

/** Calls `onTimer` whenever work that was started through `run` starts a timer, until `stop`. */
function watchTimers(onTimer: () => void): { run<Result>(work: () => Result): Result; stop(): void } {
  const inside = new AsyncLocalStorage<true>();
  const hook = createHook({
    init(_, type) {
      if (type === 'Timeout' && inside.getStore()) onTimer();
    },
  }).enable();
  return {
    run: (work) => inside.run(true, work),
    stop() {
      hook.disable();
      inside.disable();
    },
  };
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

  const started = now();
  let onTimer: (() => void) | undefined;
  const watcher = watchTimers(() => {
    trial.timers.push(now() - started);
    onTimer?.();
  });
  const settled = new Promise((resolve) => {
    resolve(watcher.run(() => operation(controller.signal)));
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
  watcher.stop();
  trial.ms = now() - started;
  if (wait && trial.outcome.kind === 'pending') abort();
  await atMost(withinMs, settled);
  // A copy, since the function may yet settle.
  return { ...trial };
}
