// One call of the function that `assertAbortable` checks, aborted at one moment, and what came of it.
import { platform } from '../core/platform.js';
import { POLL_MS, runIn, waitWhile, WorkScope, type Work } from '../core/work.js';
import type { Operation } from '../find-leaks.js';
import { stepNames, usualReason, type Moment, type Step } from './moments.js';

export type Outcome = { kind: 'resolved' } | { kind: 'rejected'; error: unknown } | { kind: 'pending' };

export interface Limits {
  withinMs: number;
  untilMs: number;
  graceMs: number;
  /** Whether the user has said that this work is meant to go on. */
  isAccepted(work: Work): boolean;
  /** Whether this work has been shown to go on already, so that there is no need to wait for it again. */
  isKnown(work: Work, trial: Trial): boolean;
}

/** How long after its headers a response is taken to be in its body. */
const BODY_MS = 10;
/** Work that has outlasted the abort may be followed by more, after a step that cannot be seen, such as a write. */
const QUIET_MS = 20;
const MAX_REMEMBERED = 1000;

/** Waits for `promise`, but no longer than `ms`. */
async function atMost(ms: number, promise: Promise<unknown>): Promise<void> {
  let cancel: (() => void) | undefined;
  await Promise.race([promise, new Promise<void>((resolve) => (cancel = platform.startTimer(resolve, ms)))]);
  cancel?.();
}

export class Trial {
  readonly moment: Moment;
  readonly scope = new WorkScope('mapped');
  /** How the function stood when its time was up. */
  outcome: Outcome = { kind: 'pending' };
  /** Absent if the function had settled before the moment came. */
  reason: Error | undefined;
  calledAt = 0;
  /** When the moment came, or the function settled if that was sooner. */
  abortedAt = Infinity;
  settledAt = Infinity;
  readonly steps: Step[] = [];
  /** What was running at the abort. */
  interrupted: Work[] = [];
  /** What has started since the abort. This list, and the next, grow for as long as work goes on. */
  readonly restarted: Work[] = [];
  readonly strayErrors: unknown[] = [];
  /** What was running when the time to settle, or else the grace after it, was over. */
  left: Work[] = [];
  readonly #limits: Limits;
  readonly #counts = new Map<string, number>();
  #onStep: (() => void) | undefined;

  constructor(moment: Moment, limits: Limits) {
    this.moment = moment;
    this.#limits = limits;
    this.scope.listeners = { onStart: this.#started.bind(this), onAnswer: this.#answered.bind(this) };
  }

  get running(): Work[] {
    return this.scope.running.filter((work) => !this.#limits.isAccepted(work));
  }

  /** Calls `operation`, aborts it at the moment if it has not settled by then, and sees what follows. */
  async run(operation: Operation, controller: AbortController): Promise<void> {
    const { wait } = this.moment;
    if (!wait) this.#abort(controller);
    let outcome = this.outcome;
    this.calledAt = platform.now();
    const settled = runIn(this.scope, async () => await operation(controller.signal))
      .then(
        (): Outcome => ({ kind: 'resolved' }),
        (error: unknown): Outcome => ({ kind: 'rejected', error }),
      )
      .then((ending) => {
        outcome = ending;
        this.settledAt = platform.now();
      });

    const moment = wait?.({
      elapse: (ms) => atMost(ms, settled),
      reach: (name) => atMost(this.#limits.untilMs, Promise.race([settled, this.#reach(name)])),
    });
    if (moment) await moment;
    if (wait && outcome.kind === 'pending') this.#abort(controller);
    else if (wait) this.abortedAt = platform.now();

    const { withinMs } = this.#limits;
    await atMost(Math.min(POLL_MS, withinMs), settled);
    const { running } = this;
    const isKnownLate = running.length > 0 && running.every((work) => this.#limits.isKnown(work, this));
    if (withinMs > POLL_MS && !isKnownLate) await atMost(withinMs - POLL_MS, settled);
    this.outcome = outcome;
    if (outcome.kind !== 'pending') await this.#waitOutGrace();
    this.left = this.running;
  }

  #abort(controller: AbortController): void {
    this.scope.beforeAbort();
    this.interrupted = this.running;
    this.reason = (this.moment.reason ?? usualReason)();
    this.abortedAt = platform.now();
    runIn(this.scope, controller.abort.bind(controller, this.reason));
  }

  async #waitOutGrace(): Promise<void> {
    // A rejection is found to be unhandled between turns, and a socket takes one to close.
    await platform.turn();
    await platform.turn();
    let busyAt = this.settledAt;
    await waitWhile(() => {
      if (this.running.some((work) => !this.#limits.isKnown(work, this))) {
        busyAt = platform.now();
        return true;
      }
      const hasGoneOn = [...this.interrupted, ...this.restarted].some((work) => work.tookEffect());
      return hasGoneOn && platform.now() < busyAt + QUIET_MS;
    }, this.#limits.graceMs);
  }

  #started(work: Work): void {
    if (!this.reason) this.#step(work, work.kind, (n) => stepNames.start(work.kind, n));
    else if (this.restarted.length < MAX_REMEMBERED && !this.#limits.isAccepted(work)) this.restarted.push(work);
  }

  #answered(work: Work): void {
    if (this.reason) return;
    const n = this.#step(work, 'headers', stepNames.headers);
    platform.inBackground?.(() => {
      if (work.isRunning()) this.#step(work, 'body', () => stepNames.body(n));
    }, BODY_MS);
  }

  /** Notes a step, and gives its number among those of its type. */
  #step(work: Work, type: string, nameOf: (n: number) => string): number {
    const n = (this.#counts.get(type) ?? 0) + 1;
    this.#counts.set(type, n);
    if (this.abortedAt < Infinity || this.steps.length >= MAX_REMEMBERED) return n;
    const place = [type, ...(work.stack?.frames.map(({ line }) => line) ?? [])].join();
    this.steps.push({ name: nameOf(n), place, isStart: type === work.kind, ms: platform.now() - this.calledAt });
    this.#onStep?.();
    return n;
  }

  #reach(name: string): Promise<void> {
    return new Promise((resolve) => {
      if (this.steps.some((step) => step.name === name)) resolve();
      this.#onStep = () => {
        if (this.steps.at(-1)?.name === name) resolve();
      };
    });
  }
}
