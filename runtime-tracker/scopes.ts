import { convict, endTask, type Suspect } from './core/suspects.js';
import type { Task } from './core/tasks.js';
import { isAccepted } from './leaks/accept.js';
import type { Settings } from './leaks/settings.js';
import type { AcceptedLeak } from './types.js';

/** A task whose caller waits for its verdict: a test, a call of `findLeaks`, or a span. */
export interface Scope extends Task {
  /** What has been accepted for this task alone. */
  accepted: AcceptedLeak[];
  /** The verdicts of the spans within it. */
  spans: Promise<Suspect[]>[];
}

export const GRACE_MS = 100;

export const toScope = (task: Task): Scope => Object.assign(task, { accepted: [], spans: [] });

const isScope = (task: Task): task is Scope => 'accepted' in task;

/** The running scopes from `task` outwards, as far as the test or call that gives the verdict on them all. */
export function scopesAround(task: Task | undefined): Scope[] {
  if (!task) return [];
  if (!task.running || !isScope(task)) return scopesAround(task.parent);
  return task.kind === 'span' ? [task, ...scopesAround(task.parent)] : [task];
}

/** Ends a scope, and gives its suspects less those that are accepted. */
export function endScope(scope: Scope, { accept, root }: Settings): Suspect[] {
  const entries = [...accept, ...scopesAround(scope).flatMap(({ accepted }) => accepted)];
  return endTask(scope).filter(({ group }) => !isAccepted(group.stack, entries, root));
}

/** Ends a scope, and gives its leaks and those of the spans within it. */
export async function judgeScope(scope: Scope, settings: Settings, graceMs = GRACE_MS): Promise<Suspect[]> {
  const verdicts = await Promise.all([convict(endScope(scope, settings), graceMs), ...scope.spans.splice(0)]);
  return verdicts.flat().filter(({ group }) => group.count > 0);
}
