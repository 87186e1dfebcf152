// Forces garbage collections, which show whether a signal is still alive.
import { platform } from './platform.js';
import { installedTracker } from './tracker.js';

const ROUNDS = 3;

export const canCollect = (): boolean => platform.findCollector() !== undefined;

/** Collects garbage once. Finalizers run later, on a turn of the event loop. Only in a browser is it a promise. */
export function collect(): unknown {
  // Node 20 may collect a timeout that only `AbortSignal.any` refers to, and it then never fires. Reading a weak
  // reference keeps its target for the rest of the turn, so our collection is never the one that takes it.
  for (const timeout of installedTracker()?.ledger.timeouts ?? []) timeout.deref();
  return platform.findCollector()?.();
}

/** Collects and lets finalizers run, until `isClear` holds or what is left must be reachable. */
export async function collectUntil(isClear: () => boolean): Promise<void> {
  for (let round = 0; round < ROUNDS && !isClear(); round++) {
    // `isClear` has read weak references, which keeps their targets until this turn ends.
    await platform.turn();
    await collect();
    await platform.turn();
  }
}
