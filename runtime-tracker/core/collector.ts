import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { turn } from './clock.js';

const ROUNDS = 3;

let collector: (() => void) | undefined;

function findCollector(): (() => void) | undefined {
  const { Bun, gc } = globalThis as { Bun?: { gc(wait: boolean): void }; gc?: () => void };
  if (Bun) return Bun.gc.bind(Bun, true);
  if (gc) return gc;
  setFlagsFromString('--expose-gc');
  const exposed = runInNewContext('globalThis.gc') as (() => void) | undefined;
  // Left on, the flag would give a `gc` to each context that the program makes.
  setFlagsFromString('--no-expose-gc');
  return exposed;
}

/** Collects garbage once. Finalizers run later, on a turn of the event loop. */
export function collect(): void {
  // The flag is shared by all threads, so another may switch it off between our two steps.
  collector ??= findCollector() ?? findCollector();
  collector?.();
}

/** Collects and lets finalizers run, until `isClear` holds or what is left must be reachable. */
export async function collectUntil(isClear: () => boolean): Promise<void> {
  for (let round = 0; round < ROUNDS && !isClear(); round++) {
    // Reading a weak reference keeps its target for the rest of the turn.
    await turn();
    collect();
    await turn();
  }
}
