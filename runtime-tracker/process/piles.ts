// Counts the listeners that no task answers for, by line and signal, and says which counts are a leak.
import { ignoreErrors } from '../core/ignore-errors.js';
import { recount } from '../core/ledger.js';
import { platform } from '../core/platform.js';
import { holdersOf, isCollected, isFreedFrom, isInMakersFile, PILE, total } from '../core/records.js';
import type { ListenerGroup, SignalRecord, Stack } from '../core/records.js';
import { extendTimeline, hasGrown, type Cause, type Evidence, type Timeline } from '../leaks/findings.js';

/** How far the process has got: it runs on, is being stopped, or has nothing left to do. */
export type Stage = 'running' | 'cut-short' | 'finished';

/** The listeners that one line has on one signal and those derived from it, with no task to answer for them. */
interface Pile {
  source: SignalRecord;
  stack: Stack;
  late: boolean;
  groups: ListenerGroup[];
  /** Exact after a recount. Until the next it may be too high, for an abort takes listeners away unseen. */
  count: number;
  /** How many may be added before the next recount, which keeps the cost of each constant on average. */
  untilRecount: number;
  /** How many it has ever had, and the place of each listener among those. */
  added: number;
  numbers: WeakMap<object, number> | undefined;
  /** The most older listeners that a removal has left in place, and how often that record has been broken. */
  passedOver: number;
  records: number;
  /** When last counted, it was far larger than the number of timers, sockets and other things that were going on. */
  outnumbersWork: boolean;
  burst: number | undefined;
  burstSize: number;
  largestBurst: number;
  startedAt: number;
  timeline: Timeline | undefined;
  /** The next pile on the same source. Most sources have one, and a list would double their cost. */
  next: Pile | undefined;
}

/** From this size, a pile that only ever grows is announced. */
const GROWING = 100;
/** Past this size, one burst is no longer taken for a fan-out while the program runs. */
const LARGEST_FAN_OUT = 10_000;

const isBurst = ({ largestBurst, count }: Pile): boolean => largestBurst > count / 2;

/** One file started many parts at once on a signal of its own. */
const isFanOut = (pile: Pile): boolean => isBurst(pile) && isInMakersFile(pile.stack, pile.source);

function notePassing(pile: Pile, listener: object): void {
  const number = pile.numbers?.get(listener);
  const older = number === undefined ? 0 : pile.count - (pile.added - number);
  if (older <= pile.passedOver) return;
  pile.passedOver = older;
  pile.records++;
}

/**
 * Whether ever more listeners stay while newer ones come and go, as when only a failure skips the removal. A backlog
 * loses its oldest first, lasting subscriptions do not keep growing, and open connections each have a socket.
 */
const isLeftBySome = ({ count, records, outnumbersWork }: Pile): boolean =>
  count >= GROWING && records >= GROWING / 2 && outnumbersWork;

/** A derived signal does not keep its sources alive, so its work may go on after one of them is collected. */
const liveSignalOf = ({ groups }: Pile): AbortSignal | undefined =>
  groups.find(({ signal }) => !isCollected(signal))?.signal.ref?.deref();

export class Piles {
  readonly #bySource = new WeakMap<SignalRecord, Pile>();
  /** Smaller piles are reachable only from their signals, and go when those do. */
  readonly #large = new Set<Pile>();
  /** For each line, the sum of its piles on signals that have been collected. */
  readonly #settled = new Map<string, Evidence>();
  readonly #linesThatRemove = new Set<string>();
  readonly #collected = new FinalizationRegistry<Pile>((pile) => {
    ignoreErrors(() => {
      this.#settle(pile);
    });
  });
  readonly #onChange: (listeners: number) => void;

  /** `onChange` hears when a verdict may have changed, and over how many listeners. */
  constructor(onChange: (listeners: number) => void) {
    this.#onChange = onChange;
  }

  get size(): number {
    return total([...this.#large]);
  }

  /** Takes the latest `count` listeners of a group. `burst` says which came together. */
  add(
    group: ListenerGroup,
    count: number,
    burst: number | undefined,
    latest?: { signal: AbortSignal; listener: object },
  ): void {
    const signal = latest?.signal;
    for (const source of holdersOf(group)) {
      const pile = this.#find(source, group) ?? this.#start(source, group);
      if (group.count === count && pile.groups.at(-1) !== group) pile.groups.push(group);
      pile.count += count;
      pile.added += count;
      if (latest && pile.count >= PILE) (pile.numbers ??= new WeakMap()).set(latest.listener, pile.added);
      pile.burstSize = (burst !== undefined && burst === pile.burst ? pile.burstSize : 0) + count;
      pile.burst = burst;
      pile.largestBurst = Math.max(pile.largestBurst, pile.burstSize);
      pile.untilRecount -= count;
      if (pile.timeline && hasGrown(pile.timeline, pile.count))
        extendTimeline(pile.timeline, platform.now(), pile.count);
      const hasBecomeLarge = pile.count >= PILE && !this.#large.has(pile);
      if (pile.untilRecount > 0 && !hasBecomeLarge) continue;

      if (signal && pile.count >= PILE) group.signal.ref ??= new WeakRef(signal);
      this.#recount(pile);
      if (pile.count >= PILE) this.#onChange(pile.count);
    }
  }

  remove(group: ListenerGroup, listener: object): void {
    for (const source of holdersOf(group)) {
      const pile = this.#find(source, group);
      if (!pile || pile.count === 0) continue;
      pile.count--;
      notePassing(pile, listener);
      pile.largestBurst = Math.min(pile.largestBurst, pile.count);
    }
    if (this.#linesThatRemove.has(group.stack.line)) return;
    this.#linesThatRemove.add(group.stack.line);
    if (this.#large.size > 0) this.#onChange(Infinity);
  }

  /** Recounts the large piles. */
  update(): void {
    for (const pile of this.#large) this.#recount(pile);
  }

  /** The pile-ups at this stage, as of the last update. */
  evidence(stage: Stage): Evidence[] {
    const counted = new Set<ListenerGroup>();
    const standing = [...this.#large]
      .sort((a, b) => b.count - a.count)
      .flatMap((pile) => {
        const cause = this.#causeOf(pile, stage);
        if (!cause) return [];
        // A listener on a derived signal is in the pile of each source.
        const groups = pile.groups.filter((group) => !counted.has(group));
        if (groups.some(({ signal }) => signal.sources)) for (const group of groups) counted.add(group);
        return groups.length > 0 ? [toEvidence({ ...pile, groups }, cause, total(groups))] : [];
      });
    return [...this.#settled.values(), ...standing];
  }

  #causeOf(pile: Pile, stage: Stage): Cause | undefined {
    if (!pile.late && pile.source.abortOrder < Infinity) {
      if (isLeftBySome(pile)) return stage === 'finished' ? 'passed-over' : 'left-by-some';
      return isBurst(pile) ? undefined : 'swept';
    }
    if (isCollected(pile.source) && (stage !== 'running' || !liveSignalOf(pile))) {
      if (isFanOut(pile)) return undefined;
      // A process that is cut short drops its signals with their work still in flight.
      return stage === 'cut-short' ? 'cut-short' : 'collected';
    }
    if (stage !== 'running') return stage === 'cut-short' ? 'cut-short' : 'left-at-end';

    if (this.#linesThatRemove.has(pile.stack.line)) return isLeftBySome(pile) ? 'left-by-some' : undefined;
    if (pile.count > (isBurst(pile) ? LARGEST_FAN_OUT : GROWING)) return 'growing';
    // This stands only if the thread is killed before it can say more.
    return isFanOut(pile) ? undefined : 'cut-short';
  }

  #settle(pile: Pile): void {
    if (!this.#large.has(pile)) return;
    this.#recount(pile);
    const live = liveSignalOf(pile);
    if (live) this.#collected.register(live, pile);
    if (live || !this.#large.delete(pile)) return;
    const cause = this.#causeOf(pile, 'running');
    if (!cause) return;
    const key = `${cause} ${pile.stack.line}`;
    const earlier = this.#settled.get(key);
    this.#settled.set(key, toEvidence(pile, cause, pile.count + (earlier?.count ?? 0)));
    for (const group of pile.groups) group.count = 0;
    this.#onChange(pile.count);
  }

  #recount(pile: Pile): void {
    recount(pile.groups);
    const isFreed = (group: ListenerGroup): boolean => isFreedFrom(group, pile.source);
    if (pile.groups.some(isFreed)) this.#linesThatRemove.add(pile.stack.line);
    pile.groups = pile.groups.filter((group) => group.count > 0 && !isFreed(group));
    pile.count = total(pile.groups);
    pile.largestBurst = Math.min(pile.largestBurst, pile.count);
    pile.untilRecount = Math.max(PILE, pile.count);
    if (pile.count < PILE) {
      this.#large.delete(pile);
      return;
    }
    this.#large.add(pile);
    if (pile.records > 0 && pile.source.abortOrder === Infinity) {
      pile.outnumbersWork = pile.count > 2 * process.getActiveResourcesInfo().length;
    }
    if (!pile.timeline) {
      pile.timeline = [[pile.startedAt, 0]];
      const signal = pile.source.ref?.deref();
      if (signal) this.#collected.register(signal, pile);
    }
    extendTimeline(pile.timeline, platform.now(), pile.count);
  }

  #find(source: SignalRecord, { stack, late }: ListenerGroup): Pile | undefined {
    let pile = this.#bySource.get(source);
    while (pile && (pile.stack.line !== stack.line || pile.late !== late)) pile = pile.next;
    return pile;
  }

  #start(source: SignalRecord, group: ListenerGroup): Pile {
    const pile: Pile = {
      source,
      stack: group.stack,
      late: group.late,
      groups: [group],
      count: 0,
      untilRecount: PILE,
      added: 0,
      numbers: undefined,
      passedOver: 0,
      records: 0,
      outnumbersWork: false,
      burst: undefined,
      burstSize: 0,
      largestBurst: 0,
      startedAt: Math.round(platform.now()),
      timeline: undefined,
      next: this.#bySource.get(source),
    };
    this.#bySource.set(source, pile);
    return pile;
  }
}

const toEvidence = ({ groups, stack, source, timeline = [] }: Pile, cause: Cause, count: number): Evidence => ({
  cause,
  stack: groups.at(-1)?.stack ?? stack,
  madeAt: source.madeAt,
  count,
  timeline,
  shares: groups.map((group) => ({ stack: group.stack, count: group.count })),
});
