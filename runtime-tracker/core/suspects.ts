// When a task ends, picks out the listeners that may turn out to be its leaks.
import { recount } from './ledger.js';
import { isTestHelper } from './library-code.js';
import { platform } from './platform.js';
import { hasFired, holdersOf, isCollected, isFreedFrom, isLongLived } from './records.js';
import type { ListenerGroup, SignalRecord, Suspect, Task } from './records.js';
import { isWithin } from './tasks.js';

/** The live signal, made outside `task`, that holds a group. */
const outsideHolder = (group: ListenerGroup, task: Task): SignalRecord | undefined =>
  [...holdersOf(group), group.signal].find((signal) => !isWithin(signal.maker, task) && !isCollected(signal));

/** The task's own file, or for a test, a helper that stands with the tests. */
export const isTestCode = (file: string, task: Task): boolean =>
  file === task.file || (task.kind === 'test' && isTestHelper(platform.files.relative(platform.files.cwd(), file)));

/** The signal that the test has handed to the code under test, which has left this group on it. */
function latentHolder(group: ListenerGroup, task: Task): SignalRecord | undefined {
  if (task.file === undefined || isTestCode(group.stack.frames[0].file, task)) return undefined;
  return [group.signal, ...holdersOf(group)].find(
    ({ maker, madeAt, isRunners }) =>
      isWithin(maker, task) && (isRunners ?? (madeAt !== undefined && isTestCode(madeAt.frames[0].file, task))),
  );
}

function suspectOf(group: ListenerGroup, task: Task): Suspect[] {
  const as = (kind: Suspect['kind'], holder: SignalRecord): Suspect[] => [{ kind, group, holder, taskName: task.name }];
  if (!hasFired(group)) {
    const outside = outsideHolder(group, task);
    if (outside) return as('outlived', outside);
    const own = latentHolder(group, task);
    if (own) return as('latent', own);
  }
  return task.kind === 'test' ? as('counted', group.signal) : [];
}

/** Ends a task, and gives its suspects. */
export function endTask(task: Task): Suspect[] {
  const { groups } = task;
  task.running = false;
  task.groups = [];
  for (const group of groups) {
    // The group must neither keep the task in memory nor take in listeners that have no task.
    group.task = undefined;
    group.signal.recent = group.signal.recent?.filter((other) => other !== group);
  }
  const suspects = groups.filter(({ count }) => count > 0).flatMap((group) => suspectOf(group, task));
  if (suspects.length === 0) return suspects;
  const outliving = new Set(suspects.flatMap(({ kind, holder }) => (kind === 'outlived' ? holder : [])));
  for (const signal of outliving) signal.tasksOutlived++;
  return suspects;
}

/**
 * An abort or a collection clears a suspect, as when each job has a signal that is dropped or aborted after it.
 * That does not hold for a long-lived signal: a server aborts or drops its own at shutdown, leak or no leak.
 */
function isStillSuspect({ kind, group, holder }: Suspect): boolean {
  if (group.count === 0) return false;
  if (kind !== 'outlived') return true;
  if (hasFired(group)) return isLongLived(holder) && holder.abortOrder < Infinity && !isFreedFrom(group, holder);
  return isCollected(holder) ? isLongLived(holder) : !isCollected(group.signal);
}

/** The suspects whose listeners have been neither removed nor cleared. */
export function remaining(suspects: Suspect[]): Suspect[] {
  recount(suspects.map(({ group }) => group));
  return suspects.filter(isStillSuspect);
}
