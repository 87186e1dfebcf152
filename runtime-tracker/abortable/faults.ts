// Says what a function did wrong in one trial.
import { ignoreErrors } from '../core/ignore-errors.js';
import { packageOf } from '../core/library-code.js';
import type { Stack } from '../core/records.js';
import { stackOfError } from '../core/stacks.js';
import type { Work } from '../core/work.js';
import { lineOf, type RuntimeFinding } from '../leaks/findings.js';
import { howLong } from '../leaks/messages.js';
import type { Problem } from '../types.js';
import type { Trial } from './trial.js';

export interface Fault {
  kind: Problem['kind'];
  /** When it was aborted, and what followed. */
  story: string;
  /** Where the work began, or the error was made. */
  stack: Stack | undefined;
  /** A busy machine can cause it, so it counts only if it comes every time. */
  isOfTiming: boolean;
  cause?: unknown;
  leak?: RuntimeFinding;
}

export interface Standards {
  withinMs: number;
  graceMs: number;
  isAbortError(error: unknown): boolean;
}

/** A request to undo or cancel something may start this long after the function has rejected. */
const CLEAN_UP_MS = 10;
const MAX_NAMED = 3;

/** The same fault of another trial has the same key. Two calls of one library are two faults. */
export function keyOf({ kind, stack }: Pick<Fault, 'kind' | 'stack'>): string {
  const own = stack?.frames.find(({ file }) => !packageOf(file));
  return `${kind} ${stack?.line ?? ''} ${own && !own.isAsync ? lineOf(own) : ''}`;
}

export function carries(error: unknown, reason: Error): boolean {
  const seen = new Set<unknown>();
  while (error !== reason && typeof error === 'object' && error !== null && !seen.has(error)) {
    seen.add(error);
    error = 'cause' in error ? error.cause : undefined;
  }
  return error === reason;
}

function quote(error: unknown): string {
  const shown = typeof error === 'object' && error !== null && 'message' in error ? error.message : error;
  return typeof shown === 'string' ? `'${shown}'` : (ignoreErrors(() => JSON.stringify(shown)) ?? typeof shown);
}

export const leadOf = ({ reason, moment }: Trial): string =>
  `${reason ? `Aborted ${moment.name}` : 'With no abort'}, the function`;

/** What it is to have this work still running at the end of this trial. */
export function kindOfLeft(work: Work, trial: Trial): Fault['kind'] {
  if (!trial.reason) return 'timer';
  if (trial.outcome.kind === 'pending') return 'late';
  return trial.restarted.includes(work) ? 'restarted' : 'running';
}

const ofWork = (kind: Fault['kind'], work: Work | undefined, story: string): Fault => ({
  kind,
  story,
  stack: work?.stack,
  isOfTiming: true,
});

function lateness(trial: Trial, withinMs: number): Fault {
  // A long timer beside other work is most likely its time limit.
  const awaited = trial.left.toSorted((a, b) => Math.sign((a.dueAt ?? 0) - (b.dueAt ?? 0)) || 0);
  const names = [...new Set(awaited.map((work) => work.describe()))].slice(0, MAX_NAMED).join(' and ');
  const waiting = names && ` It was waiting for ${names}.`;
  return ofWork('late', awaited[0], `${leadOf(trial)} did not settle within ${withinMs} ms.${waiting}`);
}

function wrongEnding(trial: Trial, standards: Standards): Fault[] {
  const { outcome, reason } = trial;
  if (!reason) return [];
  if (outcome.kind === 'pending') return [lateness(trial, standards.withinMs)];
  if (outcome.kind === 'resolved') {
    return [ofWork('wrong-error', undefined, `${leadOf(trial)} resolved, and did not reject with signal.reason.`)];
  }
  const { error } = outcome;
  if (carries(error, reason) || standards.isAbortError(error)) return [];
  const story = `${leadOf(trial)} rejected with ${quote(error)}, which is not signal.reason and does not have it as its cause.`;
  return [{ kind: 'wrong-error', story, stack: stackOfError(error), isOfTiming: false, cause: error }];
}

function restart(trial: Trial, work: Work): Fault {
  const ms = Math.round(work.startedAt - trial.abortedAt);
  const when = trial.moment.wait && ms > 0 ? `${ms} ms after the abort` : 'all the same';
  return ofWork('restarted', work, `${leadOf(trial)} started ${work.describe()} ${when}.`);
}

function workLeft(trial: Trial, graceMs: number): Fault[] {
  const { outcome, left, reason } = trial;
  // A function may resolve to a stream or a child that is still in use, and a timer may be its limit.
  if (outcome.kind === 'pending' || (!reason && left.some(({ kind }) => kind !== 'timer'))) return [];
  return left.map((work) => {
    const kind = kindOfLeft(work, trial);
    if (kind === 'restarted') return restart(trial, work);
    const rest =
      kind === 'timer'
        ? `left ${work.describe()}, which keeps the process alive`
        : `${work.describe()} ${howLong(work, trial.abortedAt, graceMs)}`;
    return ofWork(kind, work, `${leadOf(trial)} ${outcome.kind}, but ${rest}.`);
  });
}

/** Brief work on the way from the abort to the rejection tells a server to cancel, or gives something back. */
const isCleanUp = (work: Work, { moment, outcome, settledAt }: Trial): boolean =>
  moment.wait !== undefined && outcome.kind !== 'resolved' && work.startedAt <= settledAt + CLEAN_UP_MS;

/** The requests and children that were started after the abort, and were not stopped before they took effect. */
const restarts = (trial: Trial): Fault[] =>
  trial.restarted
    .filter((work) => work.kind !== 'timer' && work.tookEffect() && !isCleanUp(work, trial))
    .map((work) => restart(trial, work));

export const strayErrorsOf = (trial: Trial): Fault[] =>
  trial.strayErrors.map((error) => ({
    kind: 'unhandled',
    story: `${leadOf(trial)} left an error that nothing handles, and that would end the process: ${quote(error)}.`,
    stack:
      (error === trial.reason ? undefined : stackOfError(error)) ??
      [...trial.interrupted, ...trial.restarted][0]?.stack,
    isOfTiming: false,
    cause: error,
  }));

export const faultsOf = (trial: Trial, standards: Standards): Fault[] => [
  ...wrongEnding(trial, standards),
  ...workLeft(trial, standards.graceMs),
  ...restarts(trial),
];

/** What the work that a faulty trial left running has led to since. */
export function aftermathOf(trial: Trial, { graceMs }: Standards): Fault[] {
  const isLong = (work: Work): boolean => (work.dueAt ?? Infinity) > work.startedAt + graceMs;
  const counts = (work: Work): boolean =>
    (work.isRunning() || work.tookEffect()) &&
    isLong(work) &&
    (work.kind !== 'timer' || trial.outcome.kind !== 'pending');
  const isLater = (work: Work): boolean => !trial.left.includes(work) && work.startedAt > trial.abortedAt + CLEAN_UP_MS;
  return trial.restarted.filter((work) => isLater(work) && counts(work)).map((work) => restart(trial, work));
}

export const leakFaultsOf = (trial: Trial, leaks: RuntimeFinding[]): Fault[] =>
  leaks.map((leak) => ({
    kind: 'listener',
    story: `${leadOf(trial)} left an abort listener behind.`,
    stack: undefined,
    isOfTiming: false,
    leak,
  }));
