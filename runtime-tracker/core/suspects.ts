import { sleep, turn } from './clock.js';
import { collectUntil } from './collector.js';
import { confirm, hasFired, holdersOf, isCollected, type Lot, type Watched } from './lots.js';
import { isWithin, type Task } from './tasks.js';

/** Listeners that an ended task has left, and the signal that holds them. */
export interface Suspect {
  verdict: 'leaked' | 'latent';
  lot: Lot;
  holder: Watched;
  taskName: string;
}

const POLL_MS = 5;

function suspectOf(lot: Lot, task: Task): Suspect[] {
  const holder = [...holdersOf(lot), lot.signal].find(
    (signal) => !isWithin(signal.maker, task) && !isCollected(signal),
  );
  if (holder) return [{ verdict: 'leaked', lot, holder, taskName: task.name }];

  if (task.file === undefined || lot.stack.frames[0].file === task.file) return [];
  const own = [lot.signal, ...holdersOf(lot)].find(
    ({ maker, madeAt }) => isWithin(maker, task) && madeAt?.frames[0].file === task.file,
  );
  return own ? [{ verdict: 'latent', lot, holder: own, taskName: task.name }] : [];
}

/** Ends a task, and gives what may turn out to be its leaks. */
export function endTask(task: Task): Suspect[] {
  const lots = task.lots;
  task.running = false;
  task.lots = [];
  for (const lot of lots) {
    // The lot must neither keep the task in memory nor take in listeners that have no task.
    lot.task = undefined;
    lot.signal.recent = lot.signal.recent?.filter((other) => other !== lot);
  }
  return lots.filter((lot) => lot.count > 0 && !hasFired(lot)).flatMap((lot) => suspectOf(lot, task));
}

/** Those whose listeners are still attached and have not fired. A leak must be on a live signal, too. */
export function remaining<Kind extends Suspect>(suspects: Kind[]): Kind[] {
  confirm(suspects.map(({ lot }) => lot));
  return suspects.filter(
    ({ verdict, lot, holder }) =>
      lot.count > 0 && !hasFired(lot) && (verdict === 'latent' || !(isCollected(holder) || isCollected(lot.signal))),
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
