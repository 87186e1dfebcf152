// Counts the entries that `AbortSignal.any` leaves on a long-lived source. They leak with no listener at all.
// Node 20 keeps an entry for every call. Node 22 keeps those that were combined with a timeout. Node 24 keeps none.
import { platform } from '../core/platform.js';
import { hiddenProperty } from '../core/properties.js';
import type { SignalRecord, Stack } from '../core/records.js';
import { extendTimeline, hasGrown, type Evidence, type Timeline } from '../leaks/findings.js';

/** The calls that one line has made with one source. */
interface Calls {
  source: SignalRecord;
  stack: Stack;
  count: number;
  /** How many entries they are known to have left. */
  kept: number;
  /** The count at which a collection is worth its cost again. */
  measureAt: number;
  timeline: Timeline | undefined;
  /** The next line with the same source. Most sources have one, and a list would double their cost. */
  next: Calls | undefined;
}

/** Fewer entries than this hold less than two megabytes. */
const MANY = 1000;

const major = Number.parseInt(process.versions.node);
const KEEPS_ALL = major < 22;
const KEEPS_SOME = major < 24;

/** The derived signals that Node still holds for a source. Nothing, if an abort or a collection has let them go. */
function liveEntries(source: SignalRecord): number | undefined {
  const signal = source.ref?.deref();
  if (!signal || signal.aborted) return undefined;
  const entries = hiddenProperty(signal, (key) => key === 'kDependantSignals') as Set<WeakRef<object>> | undefined;
  return [...(entries ?? [])].filter((entry) => entry.deref()).length;
}

export class DerivedSignals {
  readonly #bySource = new WeakMap<SignalRecord, Calls>();
  readonly #many: Calls[] = [];

  /** Counts one call. Returns whether a finding may have changed. */
  add(source: SignalRecord, stack: Stack): boolean {
    if (!KEEPS_SOME || source.timesOut) return false;
    let calls = this.#bySource.get(source);
    while (calls && calls.stack.line !== stack.line) calls = calls.next;
    if (!calls) {
      const next = this.#bySource.get(source);
      calls = { source, stack, count: 0, kept: 0, measureAt: MANY, timeline: undefined, next };
      this.#bySource.set(source, calls);
    }
    if (++calls.count === MANY) this.#many.push(calls);
    if (KEEPS_ALL && calls.count >= MANY) this.#keep(calls, calls.count);
    return calls.count >= MANY;
  }

  /** Whether a collection now would tell more. `eager` leaves out the back-off. */
  needsCollection(eager: boolean): boolean {
    return !KEEPS_ALL && this.#many.some(({ count, measureAt }) => eager || count >= measureAt);
  }

  /** To be called after a collection. */
  measure(): void {
    for (const calls of KEEPS_ALL ? [] : this.#many) {
      this.#keep(calls, Math.min(calls.count, liveEntries(calls.source) ?? calls.kept));
      calls.measureAt = 2 * calls.count;
    }
  }

  evidence(): Evidence[] {
    return this.#many
      .filter(({ kept }) => kept >= MANY)
      .map(({ stack, source: { madeAt }, kept: count, timeline = [] }) => ({
        cause: 'derived-signals',
        stack,
        madeAt,
        count,
        timeline: extendTimeline(timeline, platform.now(), count),
      }));
  }

  #keep(calls: Calls, kept: number): void {
    calls.kept = kept;
    calls.timeline ??= [[0, 0]];
    if (hasGrown(calls.timeline, kept)) extendTimeline(calls.timeline, platform.now(), kept);
  }
}
