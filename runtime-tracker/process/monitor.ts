// Gives the verdicts on a whole process: on what its requests leave, and on piles that no task answers for.
import { currentBurst } from '../core/bursts.js';
import { collect, collectUntil } from '../core/collector.js';
import { ignoreErrors } from '../core/ignore-errors.js';
import { MANY_LISTENERS, type ProcessObserver } from '../core/ledger.js';
import { platform } from '../core/platform.js';
import { hasFired, REPEATED, total } from '../core/records.js';
import type { ListenerGroup, SignalRecord, Stack, Suspect, Task } from '../core/records.js';
import { endTask, remaining } from '../core/suspects.js';
import type { Vigil } from '../core/vigil.js';
import type { WorkScope } from '../core/work.js';
import { isAccepted } from '../leaks/accept.js';
import { strongestByLine, toFinding, type RuntimeFinding } from '../leaks/findings.js';
import type { Journal } from '../leaks/journal.js';
import type { Settings } from '../leaks/settings.js';
import { inBackground } from '../node/platform.js';
import { DerivedSignals } from './derived-signals.js';
import { isPartOfRunner } from './entry-script.js';
import { excuseIfAtWork, GracePeriod, hasFinished, type EndedRequest } from './grace-period.js';
import { Piles, type Stage } from './piles.js';
import { RequestLeaks, wasKept } from './request-leaks.js';
import { StackCache } from './stack-cache.js';

const SWEEP_MS = 250;
/** However much there is to count, sweeps take no more than this share of the time. */
const SWEEP_SHARE = 0.05;
/** Piles larger than this are not recounted at each abort. */
const EXACT_UP_TO = 1000;

export class Monitor implements ProcessObserver {
  readonly #piles = new Piles((listeners) => {
    this.#changed(listeners);
  });
  readonly #stacks = new StackCache();
  readonly #grace = new GracePeriod();
  readonly #requestLeaks = new RequestLeaks();
  readonly #derived = new DerivedSignals();
  /** Requests that are past their grace, with listeners left and work that is still running or was not watched. */
  #unfinished: EndedRequest[] = [];
  #untilReport = 0;
  #isSweepDue = false;
  #isPartOfRunner: boolean | undefined;
  readonly #settings: Settings;
  readonly #vigil: Vigil;
  readonly #journal: Journal;
  readonly #onStake: (atStake: boolean) => void;

  /** `onStake` hears whether there is anything that a sudden end would lose. */
  constructor(settings: Settings, vigil: Vigil, journal: Journal, onStake: (atStake: boolean) => void) {
    this.#settings = settings;
    this.#vigil = vigil;
    this.#journal = journal;
    this.#onStake = onStake;
  }

  added(group: ListenerGroup, signal: AbortSignal, listener: object): void {
    if (!this.#isAccepted(group)) this.#piles.add(group, 1, currentBurst(), { signal, listener });
  }

  removed(group: ListenerGroup, listener: object): void {
    if (this.#grace.has(group)) {
      if (this.#grace.remove(group)) this.#changed(Infinity);
      return;
    }
    this.#piles.remove(group, listener);
    if (this.#requestLeaks.remove(group)) this.#changed(1);
  }

  derived(sources: SignalRecord[], stack: Stack): void {
    for (const source of sources) if (this.#derived.add(source, stack)) this.#sweepSoon(SWEEP_MS);
  }

  requestStack(listener: object, capture: () => Stack | undefined): Stack | undefined {
    return this.#stacks.stackOf(listener, capture);
  }

  /** A request that streams may never end, so its pile must show while it grows. It is no task from here on. */
  holdsMany(request: Task): void {
    if (total(request.groups.filter((group) => !hasFired(group))) < MANY_LISTENERS) return;
    for (const { group } of endTask(request)) {
      if (!this.#isAccepted(group)) this.#piles.add(group, group.count, undefined);
    }
  }

  /** Whatever has outstayed its grace period since the last sweep is judged as it was before the abort. */
  aborting(): void {
    if (this.#grace.size > 0) this.#endGraces(false);
  }

  aborted(signal: SignalRecord): void {
    if (signal.tasksOutlived > 0) {
      for (const request of [...this.#grace.requests, ...this.#unfinished]) excuseIfAtWork(request, signal);
    }
    if (this.#requestLeaks.free(signal)) this.#changed(1);
    // A report that may be the last must not blame listeners that this abort has just ended.
    if (!this.#mayEndUnseen) return;
    const { size } = this.#piles;
    if (size + this.#grace.size === 0 || size > EXACT_UP_TO) return;
    this.#piles.update();
    this.#report('running');
  }

  requestEnded(left: Suspect[], work: WorkScope | undefined): void {
    for (const { group } of left) this.#stacks.doubt(group.stack);
    const suspects = left.filter(({ group }) => !this.#isAccepted(group));
    this.#vigil.ended(suspects.length > 0);
    if (suspects.length === 0) return;
    this.#grace.add(suspects, work);
    this.#vigil.waiting++;
    this.#changed(this.#grace.size === REPEATED ? Infinity : 1);
  }

  /** With no work left, gives finalizers their turns to remove listeners, if any would be reported. */
  async runFinalizers(): Promise<void> {
    await collectUntil(() => {
      this.#endGraces(true);
      this.#piles.update();
      return !this.#requestLeaks.needsProof(true) && this.#piles.size === 0;
    });
  }

  /** Reports all that stands as the process ends. It must not wait, so no finalizer gets to run. */
  conclude(stage: Stage): void {
    const isOpen =
      this.#grace.size + this.#unfinished.length > 0 || this.#piles.size > 0 || this.#requestLeaks.hasUnproven;
    // The collection comes first: a signal that has been looked at stays for the rest of the turn.
    if (isOpen || this.#derived.needsCollection(true)) collect();
    this.#endGraces(stage === 'finished');
    this.#piles.update();
    this.#requestLeaks.prove();
    this.#derived.measure();
    this.#report(stage);
  }

  get #mayEndUnseen(): boolean {
    return (this.#isPartOfRunner ??= isPartOfRunner());
  }

  #isAccepted({ stack }: { stack: Stack }): boolean {
    return isAccepted(stack, this.#settings.accept, this.#settings.root);
  }

  /**
   * Reports on the spot, as the thread may be killed or run out of memory before the event loop turns. So that this
   * stays cheap, it waits until as many listeners have changed as there were at the last report.
   */
  #changed(listeners: number): void {
    this.#sweepSoon(SWEEP_MS);
    this.#untilReport -= listeners;
    if (this.#untilReport <= 0) this.#report('running');
  }

  #endGraces(all: boolean): void {
    const over = this.#grace.take(all);
    const attached = new Set(over.length > 0 ? remaining(over.flatMap(({ suspects }) => suspects)) : []);
    for (const request of over) {
      const { endedAt, suspects } = request;
      const left = suspects.filter((suspect) => attached.has(suspect));
      if (all || hasFinished(request)) this.#requestLeaks.add(left, endedAt);
      else if (left.length > 0) this.#unfinished.push({ ...request, suspects: left });
      // A pile shows what too few requests would otherwise hide.
      for (const { group } of suspects.filter(wasKept)) this.#piles.add(group, group.count, undefined);
    }
    if (all) this.#finishRequests(true);
    this.#vigil.waiting = this.#unfinished.length + this.#grace.size;
  }

  /** Gives their verdict to the requests whose work has finished, or to all. */
  #finishRequests(all: boolean): void {
    const attached = new Set(remaining(this.#unfinished.flatMap(({ suspects }) => suspects)));
    this.#unfinished = this.#unfinished.filter((request) => {
      const left = request.suspects.filter((suspect) => attached.has(suspect));
      if (!all && !hasFinished(request)) return left.length > 0;
      this.#requestLeaks.add(left, platform.now());
      return false;
    });
  }

  #sweepSoon(ms: number): void {
    if (this.#isSweepDue) return;
    this.#isSweepDue = true;
    this.#onStake(true);
    inBackground(() => {
      this.#sweep().catch(() => (this.#isSweepDue = false));
    }, ms);
  }

  async #sweep(): Promise<void> {
    const started = platform.now();
    this.#finishRequests(false);
    this.#endGraces(false);
    this.#piles.update();
    const spent = platform.now() - started;
    if (this.#derived.needsCollection(false)) {
      await platform.turn();
      collect();
      this.#derived.measure();
    }
    if (this.#requestLeaks.needsProof(false)) {
      await collectUntil(() => !this.#requestLeaks.needsProof(true));
      this.#requestLeaks.prove();
    }
    this.#report('running');
    this.#isSweepDue = false;
    if (this.#vigil.waiting > 0 || this.#piles.size > 0 || this.#requestLeaks.evidence(false).length > 0) {
      this.#sweepSoon(Math.max(SWEEP_MS, spent / SWEEP_SHARE));
    } else this.#onStake(false);
  }

  #report(stage: Stage): void {
    this.#untilReport = this.#piles.size + this.#grace.size + this.#requestLeaks.size;
    const findings = [
      ...this.#requestLeaks.evidence(stage === 'finished'),
      ...this.#grace.evidence(),
      ...this.#piles.evidence(stage),
      ...this.#derived.evidence().filter((evidence) => !this.#isAccepted(evidence)),
    ].map((evidence) => toFinding(evidence, this.#settings));
    const isLastWord = stage === 'running' && findings.length > 0 && this.#mayEndUnseen;
    ignoreErrors(() => {
      this.#journal(strongestByLine(isLastWord ? findings.map(asIfFinished) : findings), stage !== 'running');
    });
  }
}

/** A runner ends a worker thread without notice once its tests are over. The last report must stand for that end. */
function asIfFinished(finding: RuntimeFinding): RuntimeFinding {
  if (finding.cause === 'ended-in-grace') return { ...finding, severity: 'error' };
  const isPile = finding.cause === 'cut-short' || finding.cause === 'growing';
  return isPile ? { ...finding, cause: 'left-at-end', severity: 'error' } : finding;
}
