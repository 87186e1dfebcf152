// The moments at which `assertAbortable` aborts a function, and the reasons that it gives.
import { platform } from '../core/platform.js';
import { POLL_MS, type Work } from '../core/work.js';

/** Something that happened in a run: a piece of work started, or a response reached its headers or its body. */
export interface Step {
  /** Completes "Aborted …", and is the same for the same step of another run. */
  name: string;
  /** The same for each round of a loop. */
  place: string;
  isStart: boolean;
  /** Since the call. */
  ms: number;
}

/** A run of the function, as far as it has got. */
export interface Progress {
  /** Waits this long, or until the function settles. */
  elapse(ms: number): Promise<unknown>;
  /** Waits until the function reaches the step of this name, or settles, or has run for too long. */
  reach(name: string): Promise<unknown>;
}

/** When to abort, and with what. */
export interface Moment {
  /** Completes "Aborted …". */
  name: string;
  /** Waits for the moment, from the call on. Absent if the abort comes before the call. */
  wait?: (progress: Progress) => Promise<unknown> | undefined;
  reason?: () => Error;
}

const MESSAGE = 'Aborted by assertAbortable';

export const usualReason = (): Error => new DOMException(MESSAGE, 'AbortError');

/** Code that knows an abort only by the name `AbortError` takes these for failures, and may try again. */
const otherReasons = Object.entries({
  'a TimeoutError': () => new DOMException(MESSAGE, 'TimeoutError'),
  "a reason of the caller's own": () => new Error(MESSAGE),
});

export const stepNames = {
  start: (kind: Work['kind'], n: number): string => `as its ${kind} ${n} started`,
  headers: (n: number): string => `as the headers of its response ${n} arrived`,
  body: (n: number): string => `within the body of its response ${n}`,
};

async function repeat(times: number, step: () => Promise<void>): Promise<void> {
  for (let done = 0; done < times; done++) await step();
}

export const beforeTheCall: Moment = { name: 'before the call' };

const rightAfter: Moment = { name: 'right after the call', wait: () => undefined };

export const after = (ms: number): Moment => ({
  name: `${ms} ms after the call`,
  wait: (progress) => progress.elapse(ms),
});

/** Ever later moments, by the clock. */
export function* successiveMoments(untilMs: number): Generator<Moment> {
  yield rightAfter;
  for (const n of [1, 2, 4, 8, 16]) {
    yield { name: `at microtask ${n} after the call`, wait: () => repeat(n, () => Promise.resolve()) };
  }
  for (const n of [1, 2, 3, 4])
    yield { name: `at turn ${n} of the event loop`, wait: () => repeat(n, () => platform.turn()) };
  for (let ms = 1; ms < untilMs; ms *= 2) yield after(ms);
}

/**
 * The steps of an earlier run, as many as can be reached in `budgetMs` all told. The start of a piece of work is the
 * worst moment for one that ignores the signal, and one that the clock may miss. Each place gets a turn before any
 * gets a second.
 */
export function* stepMoments(steps: Step[], budgetMs: number): Generator<Moment> {
  const firstAt = new Map(steps.toReversed().map((step) => [step.place, step]));
  const rank = (step: Step): number => (firstAt.get(step.place) === step ? 0 : 2) + (step.isStart ? 0 : 1);
  for (const { name, ms } of steps.toSorted((a, b) => rank(a) - rank(b))) {
    if (ms + POLL_MS > budgetMs) continue;
    budgetMs -= ms + POLL_MS;
    yield { name, wait: (progress) => progress.reach(name) };
  }
}

/** The first steps again, with each of the other reasons. */
export function* otherReasonMoments(steps: Step[], budgetMs: number): Generator<Moment> {
  for (const [words, reason] of otherReasons) {
    for (const moment of [rightAfter, ...stepMoments(steps, budgetMs / otherReasons.length)]) {
      yield { ...moment, name: `with ${words} ${moment.name}`, reason };
    }
  }
}
