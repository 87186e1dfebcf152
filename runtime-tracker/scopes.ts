// Tasks whose caller waits for the verdict: a test, a call of `findLeaks`, or a span.
import { platform } from './core/platform.js';
import type { Stack, Suspect, Task } from './core/records.js';
import { endTask, isTestCode } from './core/suspects.js';
import { installedTracker } from './core/tracker.js';
import { currentVerdicts, finalVerdicts, type Verdict } from './core/verdicts.js';
import { mayEndBy, waitWhile, type Work } from './core/work.js';
import { isAccepted } from './leaks/accept.js';
import type { Settings } from './leaks/settings.js';
import { loadSourceMaps } from './leaks/source-maps.js';
import type { AcceptedLeak } from './types.js';

export interface Scope extends Task {
  /** What has been accepted for this task alone. */
  accepted: AcceptedLeak[];
  /** The verdicts of the spans within it. */
  spans: Promise<Verdict[]>[];
}

export const GRACE_MS = 100;
/** How long a verdict waits for the work of its task to end. */
const WORK_MS = 1000;
const MAX_JOINED_NAME = 200;

export const toScope = (task: Task): Scope => Object.assign(task, { accepted: [], spans: [] });

const isScope = (task: Task): task is Scope => 'accepted' in task;

/** The running scopes from `task` outwards, as far as the test or call that gives the verdict on them all. */
export function scopesAround(task: Task | undefined): Scope[] {
  if (!task) return [];
  if (!task.running || !isScope(task)) return scopesAround(task.parent);
  return task.kind === 'span' ? [task, ...scopesAround(task.parent)] : [task];
}

/** Where overlapping tasks cannot be told apart, the last one to end answers for them all. */
function handOver(scope: Scope, heir: Scope): void {
  for (const group of scope.groups.splice(0).filter(({ count }) => count > 0)) {
    group.task = heir;
    heir.groups.push(group);
  }
  heir.accepted.push(...scope.accepted);
  heir.spans.push(...scope.spans.splice(0));
  if (heir.name.length + scope.name.length < MAX_JOINED_NAME) heir.name = `${scope.name}, or ${heir.name}`;
  scope.parent = heir;
}

/** Ends a scope, and gives its suspects less those that are accepted. It waits only where files must be fetched. */
export function endScope(scope: Scope, { accept, root }: Settings): Suspect[] | Promise<Suspect[]> {
  const entries = [...accept, ...scopesAround(scope).flatMap(({ accepted }) => accepted)];
  const heir = scope.overlaps && installedTracker()?.tasks.overlapping(scope);
  if (heir && isScope(heir)) handOver(scope, heir);
  const suspects = endTask(scope);
  const unaccepted = (): Suspect[] => suspects.filter(({ group }) => !isAccepted(group.stack, entries, root));
  if (suspects.length === 0 || !platform.files.load) return unaccepted();
  return loadSourceMaps(suspects.flatMap(({ group, holder }) => [group.stack, holder.madeAt ?? []].flat())).then(
    unaccepted,
  );
}

/** The running work that may yet remove a listener: any that has passed through the code that added it. */
function workBehind({ group }: Verdict, task: Task): Work[] {
  const files = group.stack.frames.map(({ file }) => file).filter((file) => !isTestCode(file, task));
  const isRelated = (stack: Stack): boolean =>
    stack.line === group.stack.line || stack.frames.some(({ file }) => files.includes(file));
  return (group.outlivedRequest ?? task).work?.running.filter(({ stack }) => !stack || isRelated(stack)) ?? [];
}

/** A task whose work is still running has not finished, so what it has left is not yet known to be a leak. */
export const allowingForWork = (verdicts: Verdict[], task: Task): Verdict[] =>
  verdicts.map((verdict) =>
    mayBeInUse(verdict) && workBehind(verdict, task).length > 0 ? { ...verdict, cause: 'at-work' } : verdict,
  );

const mayBeInUse = ({ cause }: Verdict): boolean => cause === 'outlived' || cause === 'outlived-requests';

/** The verdicts on a task's suspects. Work that may end soon is waited for. */
export async function verdictsOn(suspects: Suspect[], task: Task, graceMs = GRACE_MS): Promise<Verdict[]> {
  const deadline = platform.now() + WORK_MS;
  const isWorthWaiting = (verdict: Verdict): boolean =>
    mayBeInUse(verdict) && workBehind(verdict, task).some((work) => mayEndBy(work, deadline));
  if (task.work) await waitWhile(() => currentVerdicts(suspects).some(isWorthWaiting), WORK_MS);
  return allowingForWork(await finalVerdicts(suspects, graceMs), task);
}

/** Ends a scope, and gives the verdicts on it and on the spans within it. */
export async function judgeScope(scope: Scope, settings: Settings, graceMs = GRACE_MS): Promise<Verdict[]> {
  const suspects = await endScope(scope, settings);
  const verdicts = await Promise.all([verdictsOn(suspects, scope, graceMs), ...scope.spans.splice(0)]);
  return verdicts.flat().filter(({ group }) => group.count > 0);
}
