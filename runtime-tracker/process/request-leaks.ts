import { hasFired, isCollected, total, type ListenerGroup } from '../core/records.js';
import type { Stack } from '../core/stacks.js';
import type { Suspect } from '../core/suspects.js';
import { MAX_TASK_NAMES } from '../leaks/leak.js';
import { extendTimeline, hasGrown, type RuntimeFinding } from '../leaks/findings.js';

/** A listener that one request, or two, leave behind may be a pool or a cache that is meant to stay. */
const REQUESTS = 3;

/** What one request has left from one line. */
interface Leftover {
  endedAt: number;
  suspects: [Suspect, ...Suspect[]];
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

export interface RequestLeak {
  stack: Stack;
  madeAt: Stack | undefined;
  count: number;
  tasks: string[];
  /** When the request ended that last added to the count. */
  changedAt: number;
  timeline: RuntimeFinding['timeline'];
}

/** Still there, or taken away by nothing but an abort. */
export const wasKept = ({ group, holder }: Suspect): boolean =>
  group.count > 0 && (hasFired(group) || !isCollected(holder));

const remains = ({ suspects }: Leftover): boolean => suspects.some(wasKept);

/** The listeners that have outlived their requests and the grace, by line. */
export class RequestLeaks {
  readonly #lines = new Map<string, Line>();
  readonly #counted = new WeakSet<ListenerGroup>();

  /** Takes what one request has left. */
  add(suspects: Suspect[], endedAt: number): void {
    const byLine = new Map<string, Leftover>();
    for (const suspect of suspects) {
      const leftover = byLine.get(suspect.group.stack.line);
      if (leftover) leftover.suspects.push(suspect);
      else byLine.set(suspect.group.stack.line, { endedAt, suspects: [suspect] });
    }
    for (const [key, leftover] of byLine) {
      const line = this.#lines.get(key) ?? { unproven: [], proveAt: REQUESTS, removedLate: 0, leak: undefined };
      this.#lines.set(key, line);
      if (line.leak) this.#count(line.leak, leftover);
      else line.unproven.push(leftover);
    }
  }

  remove(group: ListenerGroup): void {
    const line = this.#lines.get(group.stack.line);
    if (!line?.leak || !this.#counted.has(group) || hasFired(group)) return;
    line.leak.count--;
    line.removedLate++;
  }

  get hasUnproven(): boolean {
    return [...this.#lines.values()].some(({ unproven }) => unproven.length >= REQUESTS);
  }

  /** Whether a collection now could prove a leak. `eager` leaves out the back-off. */
  needsProof(eager: boolean): boolean {
    let needed = false;
    for (const line of this.#lines.values()) {
      const isDue = line.unproven.length >= (eager ? REQUESTS : line.proveAt);
      if (!isDue) continue;
      line.unproven = line.unproven.filter(remains);
      needed ||= line.unproven.length >= REQUESTS;
    }
    return needed;
  }

  /** To be called after a collection. */
  prove(): void {
    for (const line of this.#lines.values()) {
      if (line.unproven.length === 0) continue;
      line.unproven = line.unproven.filter(remains);
      const first = line.unproven[0];
      if (!first || line.unproven.length < REQUESTS) {
        line.proveAt = Math.min(2 * line.proveAt, 10_000);
        continue;
      }
      const [{ group, holder }] = first.suspects;
      const timeline = extendTimeline([], first.endedAt, 0);
      line.leak = { stack: group.stack, madeAt: holder.madeAt, count: 0, tasks: [], timeline, changedAt: 0 };
      for (const leftover of line.unproven.splice(0)) this.#count(line.leak, leftover);
    }
  }

  /** While requests may still have work in flight, a line that mostly removes its listeners late is not blamed. */
  verdicts(workIsDone: boolean): RequestLeak[] {
    return [...this.#lines.values()].flatMap(({ leak, removedLate }) => {
      if (!leak || leak.count < REQUESTS || (!workIsDone && leak.count <= removedLate)) return [];
      extendTimeline(leak.timeline, leak.changedAt, leak.count);
      return [leak];
    });
  }

  #count(leak: RequestLeak, { endedAt, suspects }: Leftover): void {
    const groups = suspects.map(({ group }) => group);
    for (const group of groups) this.#counted.add(group);
    leak.count += total(groups);
    leak.changedAt = endedAt;
    if (hasGrown(leak.timeline, leak.count)) extendTimeline(leak.timeline, endedAt, leak.count);
    const [{ taskName }] = suspects;
    if (leak.tasks.length < MAX_TASK_NAMES && !leak.tasks.includes(taskName)) leak.tasks.push(taskName);
  }
}
