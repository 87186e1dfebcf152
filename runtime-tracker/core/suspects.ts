import { sleep, turn } from './clock.js';
import { collectUntil } from './collector.js';
import { recount, hasFired, holdersOf, isCollected, type ListenerGroup, type SignalRecord } from './records.js';
import { isWithin, type Task } from './tasks.js';

/** Listeners that an ended task has left, and the signal that holds them. */
export interface Suspect {
  verdict: 'leaked' | 'latent';
  group: ListenerGroup;
  holder: SignalRecord;
  taskName: string;
}

const POLL_MS = 5;

function suspectOf(group: ListenerGroup, task: Task): Suspect[] {
  const holder = [...holdersOf(group), group.signal].find(
    (signal) => !isWithin(signal.maker, task) && !isCollected(signal),
  );
  if (holder) return [{ verdict: 'leaked', group, holder, taskName: task.name }];

  if (task.file === undefined || group.stack.frames[0].file === task.file) return [];
  const own = [group.signal, ...holdersOf(group)].find(
    ({ maker, madeAt }) => isWithin(maker, task) && madeAt?.frames[0].file === task.file,
  );
  return own ? [{ verdict: 'latent', group, holder: own, taskName: task.name }] : [];
}

/** Ends a task, and gives what may turn out to be its leaks. */
export function endTask(task: Task): Suspect[] {
  const groups = task.groups;
  task.running = false;
  task.groups = [];
  for (const group of groups) {
    // The group must neither keep the task in memory nor take in listeners that have no task.
    group.task = undefined;
    group.signal.recent = group.signal.recent?.filter((other) => other !== group);
  }
  return groups.filter((group) => group.count > 0 && !hasFired(group)).flatMap((group) => suspectOf(group, task));
}

/** Those whose listeners are still attached and have not fired. A leak must be on a live signal, too. */
export function remaining<Kind extends Suspect>(suspects: Kind[]): Kind[] {
  recount(suspects.map(({ group }) => group));
  return suspects.filter(
    ({ verdict, group, holder }) =>
      group.count > 0 &&
      !hasFired(group) &&
      (verdict === 'latent' || !(isCollected(holder) || isCollected(group.signal))),
  );
}

/** Those that remain after a grace and a collection. It stops as soon as none does. */
export async function convict(suspects: Suspect[], graceMs: number): Promise<Suspect[]> {
  const narrow = (): Suspect[] => (suspects = remaining(suspects));
  if (narrow().length === 0) return [];
  await turn();
  // Counting waits, not the time, gives the program as many turns on a busy machine as on an idle one.
  for (let waited = 0; waited < graceMs && narrow().length > 0; waited += POLL_MS) await sleep(POLL_MS);
  await collectUntil(() => narrow().every(({ verdict }) => verdict === 'latent'));
  return narrow();
}
