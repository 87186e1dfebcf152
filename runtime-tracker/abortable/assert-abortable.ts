// `assertAbortable`: aborts a function at many moments of its run, and checks each time that it and its work stop.
import { ignoreErrors } from '../core/ignore-errors.js';
import { platform } from '../core/platform.js';
import { captureStarter } from '../core/stacks.js';
import { mayEndBy, waitWhile } from '../core/work.js';
import { checkDuration, checkOperation, leaksOf, type LeakOptions, type Operation } from '../find-leaks.js';
import { isAccepted } from '../leaks/accept.js';
import { lineOf } from '../leaks/findings.js';
import { checkAccepted, readSettings } from '../leaks/settings.js';
import { GRACE_MS } from '../scopes.js';
import type { AcceptedLeak } from '../types.js';
import { failureOf } from './failure.js';
import { aftermathOf, carries, faultsOf, keyOf, kindOfLeft, leadOf, leakFaultsOf, strayErrorsOf } from './faults.js';
import type { Fault, Standards } from './faults.js';
import { after, beforeTheCall, otherReasonMoments, stepMoments, successiveMoments, type Moment } from './moments.js';
import { Trial, type Limits } from './trial.js';

export interface AbortableOptions extends Pick<LeakOptions, 'accept' | 'graceMs'> {
  /** How soon after the abort the function must settle. 50 by default. */
  withinMs?: number;
  /** How far into the function's run aborts are tried. 1000 by default. */
  untilMs?: number;
  /** Accepts a library's own error for an abort, beside `signal.reason` and the errors caused by it. */
  isAbortError?: (error: unknown) => boolean;
}

/** An abort this close to the end of the work may come too late to matter, as when only a file is left to close. */
const LAST_MS = 10;
/** A busy machine can make any one run late, and only a first run sets up what later ones share. */
const ATTEMPTS = 5;
/** For this long after a failure, the errors of the work that it left are still kept from the process. */
const LINGER_MS = 60_000;
const LINGER_POLL_MS = 100;

let hasToldOfUnseenWork = false;

function tellOfUnseenWork(): void {
  if (platform.work?.seesAll || hasToldOfUnseenWork) return;
  hasToldOfUnseenWork = true;
  const unseen = `${platform.work ? '' : 'timers, '}requests or child processes`;
  platform.print(
    `abortlint warning: This runtime does not show ${unseen}, so assertAbortable cannot check that they stop.`,
  );
}

/** All the trials of one function. */
class Examination {
  readonly #faults = new Map<string, Fault>();
  readonly #trials: Trial[] = [];
  /** Those that left work running, as others at their moment did too. */
  readonly #faulty: Trial[] = [];
  readonly #operation: Operation;
  readonly #rules: Limits & Standards;
  /** Leaks that have been found join these, since each would cost every later trial a wait and a collection. */
  readonly #accept: AcceptedLeak[];

  constructor(operation: Operation, options: Required<AbortableOptions>, root: string) {
    this.#operation = operation;
    this.#accept = [...options.accept];
    this.#rules = {
      ...options,
      isAccepted: ({ stack }) => stack !== undefined && isAccepted(stack, options.accept, root),
      isKnown: (work, trial) => this.#faults.has(keyOf({ kind: kindOfLeft(work, trial), stack: work.stack })),
    };
  }

  get isAtWork(): boolean {
    return this.#faulty.some(({ running }) => running.length > 0);
  }

  /** Takes an error that nothing has handled, if one of the calls has led to it. */
  claim(error: unknown): boolean {
    const scope = platform.work?.current();
    const trial =
      this.#trials.find(({ reason }) => reason && carries(error, reason)) ??
      this.#trials.find((each) => each.scope === scope);
    trial?.strayErrors.push(error);
    return trial !== undefined;
  }

  async findFaults(): Promise<Fault[]> {
    const { untilMs } = this.#rules;
    try {
      await this.#check(beforeTheCall);
      const { steps, calledAt, abortedAt } = await this.#check(after(untilMs));
      const runMs = Math.min(untilMs, abortedAt - calledAt);
      for (const moment of stepMoments(steps, 1.5 * untilMs)) await this.#check(moment);
      for (const moment of successiveMoments(runMs)) if (!(await this.#check(moment)).reason) break;
      for (const moment of otherReasonMoments(steps, untilMs / 2)) await this.#check(moment);
    } catch (error) {
      // What has been found may be why the function no longer runs.
      if (this.#faults.size === 0) throw error;
    }
    const deadline = platform.now() + untilMs;
    await waitWhile(
      () => this.#faulty.some(({ left }) => left.some((work) => work.isRunning() && mayEndBy(work, deadline))),
      untilMs,
    );
    await platform.turn();
    this.#add(this.#faulty.flatMap((trial) => aftermathOf(trial, this.#rules)));
    this.#add(this.#trials.flatMap(strayErrorsOf));
    return [...this.#faults.values()];
  }

  #add(faults: Fault[]): void {
    for (const fault of faults) {
      const key = fault.leak ? lineOf(fault.leak.leak) : keyOf(fault);
      if (!this.#faults.has(key)) this.#faults.set(key, fault);
      if (fault.leak?.leak.acceptWith.function !== undefined) this.#accept.push(fault.leak.leak.acceptWith);
    }
  }

  async #run(moment: Moment): Promise<{ trial: Trial; leaks: Fault[] }> {
    const trial = new Trial(moment, this.#rules);
    this.#trials.push(trial);
    // A function that has not settled is still using its listeners.
    const leaks = await leaksOf(
      this.#operation,
      (controller) => trial.run(this.#operation, controller).then(() => trial.outcome.kind !== 'pending'),
      { accept: this.#accept, graceMs: this.#rules.graceMs },
    );
    return { trial, leaks: leakFaultsOf(trial, leaks) };
  }

  async #hadFinished({ moment, reason, outcome, calledAt, abortedAt }: Trial): Promise<boolean> {
    if (!moment.wait || !reason || outcome.kind !== 'resolved') return false;
    return !(await this.#run(after(abortedAt - calledAt + LAST_MS))).trial.reason;
  }

  /** Notes what goes wrong when the function is aborted at this moment. */
  async #check(moment: Moment): Promise<Trial> {
    let suspected: Set<string> | undefined;
    for (let attempt = 1; ; attempt++) {
      const { trial, leaks } = await this.#run(moment);
      const { reason, outcome } = trial;
      if (!reason && outcome.kind === 'rejected') {
        throw new Error(`${leadOf(trial)} rejected, so its run cannot be tried.`, { cause: outcome.error });
      }
      const seen = faultsOf(trial, this.#rules);
      const isNew = (fault: Fault): boolean => !this.#faults.has(keyOf(fault));
      const faults = seen.some(isNew) && (await this.#hadFinished(trial)) ? [] : seen;
      // By kind, since work that goes round a loop is at another line each time.
      const doubtful = faults.filter(
        (fault) => fault.isOfTiming && isNew(fault) && (suspected?.has(fault.kind) ?? true),
      );
      suspected = new Set(doubtful.map(({ kind }) => kind));
      const isConfirmed = doubtful.length > 0 && attempt === ATTEMPTS;
      this.#add([
        ...faults.filter((fault) => !fault.isOfTiming || (isConfirmed && doubtful.includes(fault))),
        ...leaks,
      ]);
      if (faults.some((fault) => fault.isOfTiming && !isNew(fault))) this.#faulty.push(trial);
      if (doubtful.length === 0 || isConfirmed) return trial;
    }
  }
}

/** Calls `release` once no work is left that might yet fail. */
function whenIdle(examination: Examination, release: () => void, deadline = platform.now() + LINGER_MS): void {
  if (!platform.inBackground || !examination.isAtWork || platform.now() > deadline) release();
  else platform.inBackground(whenIdle.bind(undefined, examination, release, deadline), LINGER_POLL_MS);
}

/**
 * Calls `operation` with a signal that has already aborted, with one that does not abort, and with aborts at each
 * step of its run. Rejects unless it always settles promptly, rejects with `signal.reason` (or an error caused by it)
 * if it had not finished, and leaves no work, listener or unhandled error. The error lists all that as `problems`.
 */
export async function assertAbortable(operation: Operation, options: AbortableOptions = {}): Promise<void> {
  const { withinMs = 50, untilMs = 1000, graceMs = GRACE_MS, isAbortError = () => false } = options;
  checkOperation(operation);
  checkDuration(withinMs, 'withinMs');
  checkDuration(untilMs, 'untilMs');
  checkDuration(graceMs, 'graceMs');
  if (typeof isAbortError !== 'function') throw new TypeError('options.isAbortError must be a function.');
  const { root, accept: inSettings } = readSettings();
  const accept = [...inSettings, ...checkAccepted(options.accept ?? [], 'options.accept')];
  const call = ignoreErrors(() => captureStarter(assertAbortable));
  tellOfUnseenWork();

  const examination = new Examination(operation, { withinMs, untilMs, graceMs, isAbortError, accept }, root);
  const undo = [platform.work?.start(), platform.catchStrayErrors((error) => examination.claim(error))];
  try {
    const faults = await examination.findFaults();
    if (faults.length > 0) throw failureOf(faults, call, root);
  } finally {
    whenIdle(examination, () => {
      for (const step of undo) step?.();
    });
  }
}
