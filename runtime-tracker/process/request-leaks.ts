// Counts, by line, the listeners that have outlived both their request and the grace period after it.
import { groupBy, hasFired, isCollected, isFreedFrom, isLongLived, REPEATED, total } from '../core/records.js';
import type { ListenerGroup, SignalRecord, Stack, Suspect } from '../core/records.js';
import { extendTimeline, hasGrown, MAX_TASK_NAMES, type Evidence } from '../leaks/findings.js';

/** What one request has left from one line. */
interface Leftover {
  endedAt: number;
  suspects: Suspect[];
}

interface Line {
  /** Leftovers that no collection has yet shown to be on live signals. */
  unproven: Leftover[];
  /** How many of them are worth a collection. It doubles whenever one clears the line. */
  proveAt: number;
  /** Listeners that went after the grace, which shows work that outlasts its request on purpose. */
  removedLate: number;
  leak: RequestLeak | undefined;
}

interface RequestLeak extends Required<Omit<Evidence, 'shares' | 'work'>> {
  byStack: Map<Stack, number>;
  /** When the request ended that last added to the count. */
  changedAt: number;
}

/** Still there, or taken away only by the end of the signal that held it. */
export const wasKept = ({ group, holder }: Suspect): boolean =>
  group.count > 0 && !isFreedFrom(group, holder) && (hasFired(group) || !isCollected(holder) || isLongLived(holder));

const remains = ({ suspects }: Leftover): boolean => suspects.some(wasKept);

function charge(leak: RequestLeak, stack: Stack, count: number): void {
  leak.count += count;
  leak.byStack.set(stack, (leak.byStack.get(stack) ?? 0) + count);
}

export class RequestLeaks {
  readonly #lines = new Map<string, Line>();
  readonly #counted = new WeakSet<ListenerGroup>();
  /** Counted listeners on a signal from `AbortSignal.any`, by each source that a request has made. */
  readonly #byOwnSource = new WeakMap<SignalRecord, Suspect[]>();

  /** Takes what one request has left. */
  add(suspects: Suspect[], endedAt: number): void {
    for (const [key, ofLine] of groupBy(suspects, ({ group }) => group.stack.line)) {
      const leftover = { endedAt, suspects: ofLine };
      const line = this.#lines.get(key) ?? { unproven: [], proveAt: REPEATED, removedLate: 0, leak: undefined };
      this.#lines.set(key, line);
      if (line.leak) this.#count(line.leak, leftover);
      else line.unproven.push(leftover);
    }
  }

  /**
   * A listener that is removed after all was in use, as by a job that its request started. That holds after an abort
   * too: a sound shutdown aborts such jobs. Returns whether a count has changed.
   */
  remove(group: ListenerGroup): boolean {
    return this.#withdraw(group, 1);
  }

  /** A job may also clean up by aborting a signal of its own, which it has combined with the long-lived one. */
  free(source: SignalRecord): boolean {
    const freed = this.#byOwnSource.get(source)?.filter(({ group, holder }) => isFreedFrom(group, holder)) ?? [];
    for (const { group } of freed) {
      this.#withdraw(group, group.count);
      this.#counted.delete(group);
    }
    return freed.length > 0;
  }

  /** How many listeners are known to have been left. */
  get size(): number {
    return total([...this.#lines.values()].flatMap(({ leak }) => leak ?? []));
  }

  get hasUnproven(): boolean {
    return [...this.#lines.values()].some(({ unproven }) => unproven.length >= REPEATED);
  }

  /** Whether a collection now could prove a leak. `eager` leaves out the back-off. */
  needsProof(eager: boolean): boolean {
    let needed = false;
    for (const line of this.#lines.values()) {
      const isDue = line.unproven.length >= (eager ? REPEATED : line.proveAt);
      if (!isDue) continue;
      line.unproven = line.unproven.filter(remains);
      needed ||= line.unproven.length >= REPEATED;
    }
    return needed;
  }

  /** To be called after a collection. */
  prove(): void {
    for (const line of this.#lines.values()) {
      if (line.unproven.length === 0) continue;
      line.unproven = line.unproven.filter(remains);
      const [oldest] = line.unproven;
      const first = oldest?.suspects[0];
      if (!first || line.unproven.length < REPEATED) {
        line.proveAt = Math.min(2 * line.proveAt, 10_000);
        continue;
      }
      line.leak = {
        cause: 'outlived',
        stack: first.group.stack,
        madeAt: first.holder.madeAt,
        count: 0,
        tasks: [],
        timeline: extendTimeline([], oldest.endedAt, 0),
        changedAt: 0,
        byStack: new Map(),
      };
      for (const leftover of line.unproven.splice(0)) this.#count(line.leak, leftover);
    }
  }

  /** While requests may still have work in flight, a line that mostly removes its listeners late is not blamed. */
  evidence(workIsDone: boolean): Evidence[] {
    return [...this.#lines.values()].flatMap(({ leak, removedLate }) => {
      if (!leak || leak.count < REPEATED || (!workIsDone && leak.count <= removedLate)) return [];
      extendTimeline(leak.timeline, leak.changedAt, leak.count);
      return { ...leak, shares: [...leak.byStack].map(([stack, count]) => ({ stack, count })) };
    });
  }

  #withdraw(group: ListenerGroup, count: number): boolean {
    const line = this.#lines.get(group.stack.line);
    if (!line?.leak || !this.#counted.has(group)) return false;
    charge(line.leak, group.stack, -count);
    line.removedLate += count;
    return true;
  }

  #count(leak: RequestLeak, { endedAt, suspects }: Leftover): void {
    const groups = suspects.map(({ group }) => group);
    for (const group of groups) this.#counted.add(group);
    for (const suspect of suspects) {
      for (const source of suspect.group.signal.sources?.filter(({ maker }) => maker) ?? []) {
        const combined = this.#byOwnSource.get(source) ?? [];
        combined.push(suspect);
        this.#byOwnSource.set(source, combined);
      }
    }
    for (const { stack, count } of groups) charge(leak, stack, count);
    leak.changedAt = endedAt;
    if (hasGrown(leak.timeline, leak.count)) extendTimeline(leak.timeline, endedAt, leak.count);
    const taskName = suspects[0]?.taskName ?? '';
    if (leak.tasks.length < MAX_TASK_NAMES && !leak.tasks.includes(taskName)) leak.tasks.push(taskName);
  }
}
