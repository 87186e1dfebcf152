import { now } from '../core/clock.js';
import { hasFired, isCollected, total, type Lot } from '../core/lots.js';
import type { Stack } from '../core/stacks.js';
import type { Suspect } from '../core/suspects.js';
import { MAX_TASK_NAMES } from '../leaks/leak.js';
import { extendTimeline, type Sighting } from '../leaks/sighting.js';

/** A listener that one request, or two, leave behind may be a pool or a cache that is meant to stay. */
const REQUESTS = 3;

/** What one request has left from one line. */
type Leftover = [Suspect, ...Suspect[]];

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
  timeline: Sighting['timeline'];
}

const isAttached = ({ lot, holder }: Suspect): boolean => lot.count > 0 && (hasFired(lot) || !isCollected(holder));

/** The listeners that have outlived their requests and the grace, by line. */
export class Survivors {
  readonly #lines = new Map<string, Line>();
  readonly #counted = new WeakSet<Lot>();

  /** Takes what one request has left. */
  add(suspects: Suspect[]): void {
    const byLine = new Map<string, Leftover>();
    for (const suspect of suspects) {
      const leftover = byLine.get(suspect.lot.stack.line);
      if (leftover) leftover.push(suspect);
      else byLine.set(suspect.lot.stack.line, [suspect]);
    }
    for (const [key, leftover] of byLine) {
      const line = this.#lines.get(key) ?? { unproven: [], proveAt: REQUESTS, removedLate: 0, leak: undefined };
      this.#lines.set(key, line);
      if (line.leak) this.#count(line.leak, leftover);
      else line.unproven.push(leftover);
    }
  }

  remove(lot: Lot): void {
    const line = this.#lines.get(lot.stack.line);
    if (!line?.leak || !this.#counted.has(lot) || hasFired(lot)) return;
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
      line.unproven = line.unproven.filter((leftover) => leftover.some(isAttached));
      needed ||= line.unproven.length >= REQUESTS;
    }
    return needed;
  }

  /** To be called after a collection. */
  prove(): void {
    for (const line of this.#lines.values()) {
      if (line.unproven.length === 0) continue;
      line.unproven = line.unproven.filter((leftover) => leftover.some(isAttached));
      const first = line.unproven[0]?.[0];
      if (!first || line.unproven.length < REQUESTS) {
        line.proveAt = Math.min(2 * line.proveAt, 10_000);
        continue;
      }
      line.leak = { stack: first.lot.stack, madeAt: first.holder.madeAt, count: 0, tasks: [], timeline: [[0, 0]] };
      for (const leftover of line.unproven.splice(0)) this.#count(line.leak, leftover);
    }
  }

  /** While requests may still have work in flight, a line that mostly removes its listeners late is not blamed. */
  verdicts(workIsDone: boolean): RequestLeak[] {
    return [...this.#lines.values()].flatMap(({ leak, removedLate }) => {
      if (!leak || leak.count < REQUESTS || (!workIsDone && leak.count <= removedLate)) return [];
      if (leak.timeline.at(-1)?.[1] !== leak.count) extendTimeline(leak.timeline, now(), leak.count);
      return [leak];
    });
  }

  #count(leak: RequestLeak, leftover: Leftover): void {
    const lots = leftover.map(({ lot }) => lot);
    for (const lot of lots) this.#counted.add(lot);
    leak.count += total(lots);
    const { taskName } = leftover[0];
    if (leak.tasks.length < MAX_TASK_NAMES && !leak.tasks.includes(taskName)) leak.tasks.push(taskName);
  }
}
