import { now, setTimeout } from '../core/clock.js';
import { collect, collectUntil } from '../core/collector.js';
import { CROWD, type StrayObserver } from '../core/ledger.js';
import { hasFired, total, type Lot } from '../core/lots.js';
import { quietly } from '../core/quietly.js';
import type { Stack } from '../core/stacks.js';
import { endTask, remaining, type Suspect } from '../core/suspects.js';
import type { Task } from '../core/tasks.js';
import { isAccepted } from '../leaks/accept.js';
import type { Journal } from '../leaks/journal.js';
import { toLeak } from '../leaks/leak.js';
import type { Settings } from '../leaks/settings.js';
import { mergeSightings, type Sighting } from '../leaks/sighting.js';
import { currentBurst } from './bursts.js';
import { Habits } from './habits.js';
import { Piles, type Stage } from './piles.js';
import { Survivors, wasKept } from './survivors.js';

/** How long a listener may stay after its response has closed. */
const REQUEST_GRACE_MS = 250;
const SWEEP_MS = 250;
/** However much there is to count, sweeps take no more than this share of the time. */
const SWEEP_SHARE = 0.05;

/** Gives the verdicts on a whole process: on what its requests leave, and on piles that no task answers for. */
export class Monitor implements StrayObserver {
  readonly #piles = new Piles((listeners) => {
    this.#pileChanged(listeners);
  });
  readonly #habits = new Habits();
  readonly #survivors = new Survivors();
  /** What ended requests have left, oldest first, until their grace is over. */
  #inGrace: { endedAt: number; suspects: Suspect[] }[] = [];
  readonly #waiting = new WeakSet<Lot>();
  #untilReport = 0;
  #isSweepDue = false;
  readonly #settings: Settings;
  readonly #journal: Journal;
  readonly #onStake: (atStake: boolean) => void;

  /** `onStake` hears whether there is anything that a sudden end would lose. */
  constructor(settings: Settings, journal: Journal, onStake: (atStake: boolean) => void) {
    this.#settings = settings;
    this.#journal = journal;
    this.#onStake = onStake;
  }

  added(lot: Lot, signal: AbortSignal): void {
    if (!this.#isAccepted(lot)) this.#piles.add(lot, 1, currentBurst(), signal);
  }

  removed(lot: Lot): void {
    if (this.#waiting.has(lot)) return;
    this.#piles.remove(lot);
    this.#survivors.remove(lot);
  }

  requestStack(listener: object, capture: () => Stack | undefined): Stack | undefined {
    return this.#habits.stackOf(listener, capture);
  }

  /** A request that streams may never end, so its pile must show while it grows. It is no task from here on. */
  crowded(task: Task): void {
    if (task.kind !== 'request' || total(task.lots.filter((lot) => !hasFired(lot))) < CROWD) return;
    for (const { lot } of endTask(task)) if (!this.#isAccepted(lot)) this.#piles.add(lot, lot.count, undefined);
  }

  /** The abort is about to hide whatever has outstayed its grace since the last sweep. */
  aborting(): void {
    const oldest = this.#inGrace[0];
    if (oldest && oldest.endedAt <= now() - REQUEST_GRACE_MS) this.#endGraces('running');
  }

  requestEnded(left: Suspect[]): void {
    for (const { lot } of left) this.#habits.doubt(lot.stack);
    const suspects = left.filter(({ lot }) => !this.#isAccepted(lot));
    if (suspects.length === 0) return;
    for (const { lot } of suspects) this.#waiting.add(lot);
    this.#inGrace.push({ endedAt: now(), suspects });
    this.#sweepSoon(SWEEP_MS);
  }

  /** With no work left, gives finalizers their turns to remove listeners, if any would be reported. */
  async runFinalizers(): Promise<void> {
    await collectUntil(() => {
      this.#endGraces('out-of-work');
      this.#piles.update();
      return !this.#survivors.needsProof(true) && this.#piles.size === 0;
    });
  }

  /** Reports all that stands as the process ends. It must not wait, so no finalizer gets to run. */
  conclude(stage: Stage): void {
    // The collection comes first: a signal that has been looked at stays for the rest of the turn.
    if (this.#inGrace.length > 0 || this.#piles.size > 0 || this.#survivors.hasUnproven) collect();
    this.#endGraces(stage);
    this.#piles.update();
    this.#survivors.prove();
    this.#report(stage);
  }

  #isAccepted({ stack }: Lot): boolean {
    return isAccepted(stack, this.#settings.accept, this.#settings.root);
  }

  /** Reports on the spot, as memory may run out before the event loop turns, but no more often than piles double. */
  #pileChanged(listeners: number): void {
    this.#sweepSoon(SWEEP_MS);
    this.#untilReport -= listeners;
    if (this.#untilReport > 0) return;
    this.#untilReport = this.#piles.size;
    this.#report('running');
  }

  #endGraces(stage: Stage): void {
    const cutoff = stage === 'out-of-work' ? Infinity : now() - REQUEST_GRACE_MS;
    const ended = this.#inGrace.filter(({ endedAt }) => stage !== 'running' || endedAt <= cutoff);
    this.#inGrace = this.#inGrace.slice(ended.length);
    const attached = new Set(remaining(ended.flatMap(({ suspects }) => suspects)));
    for (const { endedAt, suspects } of ended) {
      const outstaying = endedAt <= cutoff ? suspects.filter((suspect) => attached.has(suspect)) : [];
      this.#survivors.add(outstaying, endedAt);
      for (const { lot } of suspects) this.#waiting.delete(lot);
      // A pile shows what too few requests, an abort or a sudden end would otherwise hide.
      for (const { lot } of suspects.filter(wasKept)) this.#piles.add(lot, lot.count, undefined);
    }
  }

  #sweepSoon(ms: number): void {
    if (this.#isSweepDue) return;
    this.#isSweepDue = true;
    this.#onStake(true);
    setTimeout(() => {
      this.#sweep().catch(() => (this.#isSweepDue = false));
    }, ms).unref();
  }

  async #sweep(): Promise<void> {
    const started = now();
    this.#endGraces('running');
    this.#piles.update();
    const spent = now() - started;
    if (this.#survivors.needsProof(false)) {
      await collectUntil(() => !this.#survivors.needsProof(true));
      this.#survivors.prove();
    }
    this.#untilReport = this.#piles.size;
    this.#report('running');
    this.#isSweepDue = false;
    if (this.#inGrace.length > 0 || this.#piles.size > 0 || this.#survivors.verdicts(false).length > 0) {
      this.#sweepSoon(Math.max(SWEEP_MS, spent / SWEEP_SHARE));
    } else this.#onStake(false);
  }

  #report(stage: Stage): void {
    const { root } = this.#settings;
    const leaked = this.#survivors
      .verdicts(stage === 'out-of-work')
      .map(({ stack, madeAt, count, tasks, timeline }): Sighting => ({
        leak: toLeak({ verdict: 'leaked', count, tasks }, stack, madeAt, root),
        cause: 'outlived',
        severity: 'error',
        timeline,
      }));
    const piled = this.#piles.verdicts(stage).map(({ cause, stack, madeAt, count, timeline }): Sighting => ({
      leak: toLeak({ verdict: 'pile-up', count, tasks: [] }, stack, madeAt, root),
      cause,
      severity: cause === 'left-at-end' || cause === 'collected' ? 'error' : 'warning',
      timeline,
    }));
    quietly(() => {
      this.#journal(mergeSightings([...leaked, ...piled]), stage !== 'running');
    });
  }
}
