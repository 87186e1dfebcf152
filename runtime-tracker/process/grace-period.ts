// Holds what ended requests have left, for as long as the program may still be about to remove it.
import { platform } from '../core/platform.js';
import {
  groupBy,
  hasFired,
  isLongLived,
  PILE,
  REPEATED,
  total,
  type ListenerGroup,
  type SignalRecord,
  type Suspect,
} from '../core/records.js';
import { remaining } from '../core/suspects.js';
import type { WorkScope } from '../core/work.js';
import { MAX_TASK_NAMES, type Evidence } from '../leaks/findings.js';

export interface EndedRequest {
  endedAt: number;
  suspects: Suspect[];
  /** Absent if its work was not watched. */
  work: WorkScope | undefined;
  /** None of that was running at the last look. */
  wasIdle: boolean;
}

/** Takes a look at a request's work. It takes two to know, since a job may be between two steps. */
export function hasFinished(request: EndedRequest): boolean {
  const { wasIdle } = request;
  request.wasIdle = request.work?.running.length === 0;
  return wasIdle && request.wasIdle;
}

/** How long a listener may stay after its response has closed. */
const GRACE_MS = 250;

/** A job that is still running when a signal aborts was using its listeners on that signal, so it has not left them. */
export function excuseIfAtWork(request: EndedRequest, signal: SignalRecord): void {
  if (request.work?.running.length) request.suspects = request.suspects.filter(({ holder }) => holder !== signal);
}

export class GracePeriod {
  /** Oldest first. */
  readonly #requests: EndedRequest[] = [];
  readonly #groups = new WeakSet<ListenerGroup>();
  /** The lines that have been seen to remove a listener shortly after its request. */
  readonly #linesThatRemove = new Set<string>();

  get size(): number {
    return this.#requests.length;
  }

  add(suspects: Suspect[], work: WorkScope | undefined): void {
    for (const { group } of suspects) this.#groups.add(group);
    this.#requests.push({ endedAt: platform.now(), suspects, work, wasIdle: work?.running.length === 0 });
  }

  get requests(): readonly EndedRequest[] {
    return this.#requests;
  }

  has(group: ListenerGroup): boolean {
    return this.#groups.has(group);
  }

  /** Notes a removal. Returns whether it is the first for its line. */
  remove({ stack }: ListenerGroup): boolean {
    return this.#linesThatRemove.size < this.#linesThatRemove.add(stack.line).size;
  }

  /** Gives up the requests whose time is over, or all of them. */
  take(all: boolean): EndedRequest[] {
    const cutoff = all ? Infinity : platform.now() - GRACE_MS;
    const firstWaiting = this.#requests.findIndex(({ endedAt }) => endedAt > cutoff);
    const over = this.#requests.splice(0, firstWaiting === -1 ? Infinity : firstWaiting);
    for (const { suspects } of over) for (const { group } of suspects) this.#groups.delete(group);
    return over;
  }

  /** What would stand if the process ended now. Work that still runs, and a line that has done so before, may clean up. */
  evidence(): Evidence[] {
    const suspects = remaining(
      this.#requests.flatMap(({ suspects, work }) =>
        work?.running.length ? [] : suspects.filter(({ group }) => !this.#linesThatRemove.has(group.stack.line)),
      ),
    );
    return [...groupBy(suspects, ({ group }) => group.stack.line).values()].flatMap((line): Evidence | [] => {
      const repeated = line.filter(({ holder }) => isLongLived(holder));
      const [first] = line;
      const count = total(line.map(({ group }) => group));
      const isPile = count >= PILE && line.every(({ group, holder }) => holder === first?.holder && !hasFired(group));
      if (!first || (repeated.length < REPEATED && !isPile)) return [];
      const tasks = [...new Set(line.map(({ taskName }) => taskName))].slice(0, MAX_TASK_NAMES);
      const timeline: Evidence['timeline'] = [
        [Math.round(this.#requests[0]?.endedAt ?? 0), 0],
        [Math.round(platform.now()), count],
      ];
      return {
        cause: 'ended-in-grace',
        stack: first.group.stack,
        madeAt: first.holder.madeAt,
        count,
        tasks,
        timeline,
        shares: line.map(({ group }) => group),
      };
    });
  }
}
