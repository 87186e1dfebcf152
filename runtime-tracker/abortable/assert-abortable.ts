// `assertAbortable`: aborts a function at many moments of its run, and checks how it ends each time.
import { ignoreErrors } from '../core/ignore-errors.js';
import { checkDuration, checkOperation, leaksOf, type LeakOptions, type Operation } from '../find-leaks.js';
import type { RuntimeFinding } from '../leaks/findings.js';
import { LeakError } from '../leaks/leak-error.js';
import { after, beforeTheCall, successiveMoments, timerMoments, type Moment } from './moments.js';
import { tryAt, type Trial } from './trial.js';

export interface AbortableOptions extends Pick<LeakOptions, 'accept' | 'graceMs'> {
  /** How soon after the abort the function must settle. 50 by default. */
  withinMs?: number;
  /** How far into the function's run aborts are tried. 1000 by default. */
  untilMs?: number;
}

export class AbortableError extends Error {
  override name = 'AbortableError';
}

/** An abort this close to the end of the work may come too late to matter, as when only a file is left to close. */
const LAST_MS = 10;
/** A fault of timing counts only if it comes every time: a busy machine can make any one run late. */
const ATTEMPTS = 5;

function carries(error: unknown, reason: Error): boolean {
  const seen = new Set<unknown>();
  while (error !== reason && typeof error === 'object' && error !== null && !seen.has(error)) {
    seen.add(error);
    error = 'cause' in error ? error.cause : undefined;
  }
  return error === reason;
}

function faultOf({ outcome, reason }: Trial, withinMs: number): string | undefined {
  if (!reason) return undefined;
  if (outcome.kind === 'pending') return `did not settle within ${withinMs} ms`;
  if (outcome.kind === 'resolved') return 'resolved, and did not reject with signal.reason';
  if (carries(outcome.error, reason)) return undefined;
  const { error } = outcome;
  const shown = typeof error === 'object' && error !== null && 'message' in error ? error.message : error;
  const text = typeof shown === 'string' ? `'${shown}'` : (ignoreErrors(() => JSON.stringify(shown)) ?? typeof shown);
  return `rejected with ${text}, which is not signal.reason and does not have it as its cause`;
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

  async function run(moment: Moment): Promise<Trial & { leaks: RuntimeFinding[] }> {
    const work = (controller: AbortController): Promise<Trial> =>
      tryAt(moment, operation, controller, { withinMs, untilMs });
    const { result, leaks } = await leaksOf(operation, work, options);
    return { ...result, leaks };
  }

  async function hadFinished({ outcome, ms }: Trial): Promise<boolean> {
    return outcome.kind === 'resolved' && !(await run(after(ms + LAST_MS))).reason;
  }

  /** Throws if the function misbehaves when it is aborted at this moment. */
  async function check(moment: Moment): Promise<Trial> {
    for (let attempt = 1; ; attempt++) {
      const trial = await run(moment);
      const { outcome, reason, leaks } = trial;
      const lead = `${reason ? `Aborted ${moment.name}` : 'With no abort'}, the function`;
      const cause = outcome.kind === 'rejected' ? { cause: outcome.error } : undefined;
      if (!reason && cause) throw new Error(`${lead} rejected, so its run cannot be tried.`, cause);

      const fault = faultOf(trial, withinMs);
      if (fault === undefined || (moment !== beforeTheCall && (await hadFinished(trial)))) {
        if (leaks.length > 0) throw new LeakError(leaks, `${lead} left an abort listener behind.`);
        return trial;
      }
      if (attempt === ATTEMPTS || cause) throw new AbortableError(`${lead} ${fault}.`, cause);
    }
  }

  await check(beforeTheCall);
  const { timers } = await check(after(untilMs));
  for (const moments of [timerMoments(timers, untilMs), successiveMoments(untilMs)]) {
    for (const moment of moments) if (!(await check(moment)).reason) break;
  }
}
