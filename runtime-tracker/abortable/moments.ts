// The moments at which `assertAbortable` aborts a function.
import { platform } from '../core/platform.js';

/** A run of the function, as far as it has got. */
export interface Progress {
  /** Waits this long, or until the function settles. */
  elapse(ms: number): Promise<unknown>;
  /** Waits until the function has started this many timers, or settles, or has run for too long. */
  timers(count: number): Promise<unknown>;
}

/** When to abort. */
export interface Moment {
  /** Completes "Aborted …". */
  name: string;
  /** Waits for the moment, from the call on. Absent if the abort comes before the call. */
  wait?: (progress: Progress) => Promise<unknown> | undefined;
}

async function repeat(times: number, step: () => Promise<void>): Promise<void> {
  for (let done = 0; done < times; done++) await step();
}

export const beforeTheCall: Moment = { name: 'before the call' };

export const after = (ms: number): Moment => ({
  name: `${ms} ms after the call`,
  wait: (progress) => progress.elapse(ms),
});

/** Ever later moments, by the clock. */
export function* successiveMoments(untilMs: number): Generator<Moment> {
  yield { name: 'right after the call', wait: () => undefined };
  for (const n of [1, 2, 4, 8, 16]) {
    yield { name: `at microtask ${n} after the call`, wait: () => repeat(n, () => Promise.resolve()) };
  }
  for (const n of [1, 2, 3, 4])
    yield { name: `at turn ${n} of the event loop`, wait: () => repeat(n, () => platform.turn()) };
  for (let ms = 1; ms < untilMs; ms *= 2) yield after(ms);
}

/**
 * The start of each timer, which is the worst moment for a wait that ignores the signal, and one that the clock
 * may miss. `startedAt` says when an earlier run started them, so that the runs add up to no more than `budgetMs`.
 */
export function* timerMoments(startedAt: number[], budgetMs: number): Generator<Moment> {
  for (const [index, ms] of startedAt.entries()) {
    budgetMs -= ms + 1;
    if (budgetMs < 0) return;
    yield { name: `as its timer ${index + 1} started`, wait: (progress) => progress.timers(index + 1) };
  }
}
