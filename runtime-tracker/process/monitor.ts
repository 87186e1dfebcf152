import { now, setTimeout } from '../core/clock.js';
import { collect, collectUntil } from '../core/collector.js';
import { MANY_LISTENERS, type ProcessObserver } from '../core/ledger.js';
import { hasFired, total, type ListenerGroup } from '../core/records.js';
import { ignoreErrors } from '../core/ignore-errors.js';
import type { Stack } from '../core/stacks.js';
import { endTask, remaining, type Suspect } from '../core/suspects.js';
import type { Task } from '../core/tasks.js';
import { isAccepted } from '../leaks/accept.js';
import type { Journal } from '../leaks/journal.js';
import { toLeak } from '../leaks/leak.js';
import type { Settings } from '../leaks/settings.js';
import { strongestByLine, type RuntimeFinding } from '../leaks/findings.js';
import { currentBurst } from '../core/bursts.js';
import { StackCache } from './stack-cache.js';
import { Piles, type Stage } from './piles.js';
import { RequestLeaks, wasKept } from './request-leaks.js';

/** How long a listener may stay after its response has closed. */
const REQUEST_GRACE_MS = 250;
const SWEEP_MS = 250;
/** However much there is to count, sweeps take no more than this share of the time. */
const SWEEP_SHARE = 0.05;

/** Gives the verdicts on a whole process: on what its requests leave, and on piles that no task answers for. */
export class Monitor implements ProcessObserver {
  readonly #piles = new Piles((listeners) => {
    this.#pileChanged(listeners);
  });
  readonly #stacks = new StackCache();
  readonly #requestLeaks = new RequestLeaks();
  /** What ended requests have left, oldest first, until their grace is over. */
  #inGrace: { endedAt: number; suspects: Suspect[] }[] = [];
  readonly #waiting = new WeakSet<ListenerGroup>();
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

  added(group: ListenerGroup, signal: AbortSignal): void {
    if (!this.#isAccepted(group)) this.#piles.add(group, 1, currentBurst(), signal);
  }

  removed(group: ListenerGroup): void {
    if (this.#waiting.has(group)) return;
    this.#piles.remove(group);
    this.#requestLeaks.remove(group);
  }

  requestStack(listener: object, capture: () => Stack | undefined): Stack | undefined {
    return this.#stacks.stackOf(listener, capture);
  }

  /** A request that streams may never end, so its pile must show while it grows. It is no task from here on. */
  holdsMany(task: Task): void {
    if (task.kind !== 'request' || total(task.groups.filter((group) => !hasFired(group))) < MANY_LISTENERS) return;
    for (const { group } of endTask(task)) if (!this.#isAccepted(group)) this.#piles.add(group, group.count, undefined);
  }

  /** The abort is about to hide whatever has outstayed its grace since the last sweep. */
  aborting(): void {
    const oldest = this.#inGrace[0];
    if (oldest && oldest.endedAt <= now() - REQUEST_GRACE_MS) this.#endGraces('running');
  }

  requestEnded(left: Suspect[]): void {
    for (const { group } of left) this.#stacks.doubt(group.stack);
    const suspects = left.filter(({ group }) => !this.#isAccepted(group));
    if (suspects.length === 0) return;
    for (const { group } of suspects) this.#waiting.add(group);
    this.#inGrace.push({ endedAt: now(), suspects });
    this.#sweepSoon(SWEEP_MS);
  }

  /** With no work left, gives finalizers their turns to remove listeners, if any would be reported. */
  async runFinalizers(): Promise<void> {
    await collectUntil(() => {
      this.#endGraces('out-of-work');
      this.#piles.update();
      return !this.#requestLeaks.needsProof(true) && this.#piles.size === 0;
    });
  }

  /** Reports all that stands as the process ends. It must not wait, so no finalizer gets to run. */
  conclude(stage: Stage): void {
    // The collection comes first: a signal that has been looked at stays for the rest of the turn.
    if (this.#inGrace.length > 0 || this.#piles.size > 0 || this.#requestLeaks.hasUnproven) collect();
    this.#endGraces(stage);
    this.#piles.update();
    this.#requestLeaks.prove();
    this.#report(stage);
  }

  #isAccepted({ stack }: ListenerGroup): boolean {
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
      this.#requestLeaks.add(outstaying, endedAt);
      for (const { group } of suspects) this.#waiting.delete(group);
      // A pile shows what too few requests, an abort or a sudden end would otherwise hide.
      for (const { group } of suspects.filter(wasKept)) this.#piles.add(group, group.count, undefined);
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
    if (this.#requestLeaks.needsProof(false)) {
      await collectUntil(() => !this.#requestLeaks.needsProof(true));
      this.#requestLeaks.prove();
    }
    this.#untilReport = this.#piles.size;
    this.#report('running');
    this.#isSweepDue = false;
    if (this.#inGrace.length > 0 || this.#piles.size > 0 || this.#requestLeaks.verdicts(false).length > 0) {
      this.#sweepSoon(Math.max(SWEEP_MS, spent / SWEEP_SHARE));
    } else this.#onStake(false);
  }

  #report(stage: Stage): void {
    const { root } = this.#settings;
    const leaked = this.#requestLeaks
      .verdicts(stage === 'out-of-work')
      .map(({ stack, madeAt, count, tasks, timeline }): RuntimeFinding => ({
        leak: toLeak({ verdict: 'leaked', count, tasks }, stack, madeAt, root),
        cause: 'outlived',
        severity: 'error',
        timeline,
      }));
    const piled = this.#piles.verdicts(stage).map(({ cause, stack, madeAt, count, timeline }): RuntimeFinding => ({
      leak: toLeak({ verdict: 'pile-up', count, tasks: [] }, stack, madeAt, root),
      cause,
      severity: cause === 'left-at-end' || cause === 'collected' ? 'error' : 'warning',
      timeline,
    }));
    ignoreErrors(() => {
      this.#journal(strongestByLine([...leaked, ...piled]), stage !== 'running');
    });
  }
}
