import { inspect } from 'node:util';
import { clearTimeout, now, setTimeout, turn } from './core/clock.js';
import { checkDuration, checkOperation, leaksOf, type LeakOptions, type Operation } from './find-leaks.js';
import { LeakError } from './leaks/leak-error.js';
import type { Leak } from './types.js';

export interface AbortableOptions extends Pick<LeakOptions, 'accept' | 'graceMs'> {
  /** How soon after the abort the function must settle. 50 by default. */
  withinMs?: number;
  /** How far into the function's run aborts are tried. 1000 by default. */
  untilMs?: number;
}

export class AbortableError extends Error {
  override name = 'AbortableError';
}

interface Moment {
  /** Completes "Aborted …". */
  name: string;
  /** Waits for the moment, from the call on, but no longer than the function runs. Absent for "before the call". */
  wait?: (settled: Promise<unknown>) => Promise<unknown> | undefined;
}

type Outcome = { kind: 'resolved' } | { kind: 'rejected'; error: unknown } | { kind: 'pending' };

interface Run {
  outcome: Outcome;
  /** Absent if the function had settled before the moment came. */
  reason: Error | undefined;
  /** From the call to the abort, or to the end if there was none. */
  ms: number;
  leaks: Leak[];
}

/** An abort this close to the end of the work may come too late to matter, as when only a file is left to close. */
const LAST_MS = 10;
/** A fault of timing counts only if it comes every time: a busy machine can make any one run late. */
const ATTEMPTS = 3;

/** Gives what `promise` does, or `fallback` after `ms`. */
async function within<Result>(ms: number, promise: Promise<Result>, fallback: Result): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<Result>((resolve) => (timer = setTimeout(resolve, ms, fallback)));
  const result = await Promise.race([promise, late]);
  clearTimeout(timer);
  return result;
}

async function repeat(times: number, step: () => Promise<void>): Promise<void> {
  for (let done = 0; done < times; done++) await step();
}

const after = (ms: number): Moment => ({
  name: `${ms} ms after the call`,
  wait: (settled) => within(ms, settled, undefined),
});

function* moments(untilMs: number): Generator<Moment> {
  yield { name: 'right after the call', wait: () => undefined };
  for (const n of [1, 2, 4, 8, 16]) {
    yield { name: `at microtask ${n} after the call`, wait: () => repeat(n, () => Promise.resolve()) };
  }
  for (const n of [1, 2, 3, 4]) yield { name: `at turn ${n} of the event loop`, wait: () => repeat(n, turn) };
  for (let ms = 1; ms < untilMs; ms = Math.ceil(ms * 1.4)) yield after(ms);
}

async function run(operation: Operation, { wait }: Moment, options: AbortableOptions): Promise<Run> {
  const result: Omit<Run, 'leaks'> = { outcome: { kind: 'pending' }, reason: undefined, ms: 0 };

  async function work(controller: AbortController): Promise<void> {
    const abort = (): void => {
      controller.abort((result.reason = new DOMException('Aborted by assertAbortable', 'AbortError')));
    };
    if (!wait) abort();
    const started = now();
    const settled = new Promise((resolve) => {
      resolve(operation(controller.signal));
    }).then(
      (): Outcome => (result.outcome = { kind: 'resolved' }),
      (error: unknown): Outcome => (result.outcome = { kind: 'rejected', error }),
    );
    const waiting = wait?.(settled);
    if (waiting) await waiting;
    result.ms = now() - started;
    if (wait && result.outcome.kind === 'pending') abort();
    await within(options.withinMs ?? 50, settled, result.outcome);
    outcome = result.outcome;
  }

  let { outcome } = result;
  const leaks = await leaksOf(operation.name || 'anonymous function', work, options);
  return { ...result, outcome, leaks };
}

function carries(error: unknown, reason: Error): boolean {
  const seen = new Set<unknown>();
  while (error !== reason && typeof error === 'object' && error !== null && !seen.has(error)) {
    seen.add(error);
    error = 'cause' in error ? error.cause : undefined;
  }
  return error === reason;
}

function faultOf({ outcome, reason }: Run, withinMs: number): string | undefined {
  if (!reason) return undefined;
  if (outcome.kind === 'pending') return `did not settle within ${withinMs} ms`;
  if (outcome.kind === 'resolved') return 'resolved, and did not reject with signal.reason';
  if (carries(outcome.error, reason)) return undefined;
  const { error } = outcome;
  const shown = typeof error === 'object' && error !== null && 'message' in error ? error.message : error;
  return `rejected with ${inspect(shown)}, which is not signal.reason and does not have it as its cause`;
}

/**
 * Calls `operation` with a signal that has already aborted, with one that does not abort, and with aborts at
 * successive moments of its run. Rejects unless it always settles promptly, rejects with `signal.reason` (or an
 * error caused by it) if it had not finished, and leaves no listener.
 */
export async function assertAbortable(operation: Operation, options: AbortableOptions = {}): Promise<void> {
  const { withinMs = 50, untilMs = 1000 } = options;
  checkOperation(operation);
  checkDuration(withinMs, 'withinMs');
  checkDuration(untilMs, 'untilMs');

  async function hadFinished({ outcome, ms }: Run): Promise<boolean> {
    return outcome.kind === 'resolved' && !(await run(operation, after(ms + LAST_MS), options)).reason;
  }

  /** Throws if the function breaks a promise at this moment. Gives whether it was still running then. */
  async function check(moment: Moment): Promise<boolean> {
    for (let attempt = 1; ; attempt++) {
      const tried = await run(operation, moment, options);
      const { outcome, reason, leaks } = tried;
      const lead = `${reason ? `Aborted ${moment.name}` : 'With no abort'}, the function`;
      const cause = outcome.kind === 'rejected' ? { cause: outcome.error } : undefined;
      if (!reason && cause) throw new Error(`${lead} rejected, so its run cannot be tried.`, cause);

      const fault = faultOf(tried, withinMs);
      if (fault === undefined || (moment.wait && (await hadFinished(tried)))) {
        if (leaks.length > 0) throw new LeakError(leaks, `${lead} left an abort listener behind.`);
        return reason !== undefined;
      }
      if (attempt === ATTEMPTS || cause) throw new AbortableError(`${lead} ${fault}.`, cause);
    }
  }

  await check({ name: 'before the call' });
  await check(after(untilMs));
  for (const moment of moments(untilMs)) if (!(await check(moment))) return;
}
