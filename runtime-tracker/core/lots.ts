import { listenersOf } from './listeners.js';
import type { Stack } from './stacks.js';
import type { Task } from './tasks.js';

/** What is known of a signal. It may outlast the signal, and keeps neither that nor its listeners alive. */
export interface Watched {
  /** Made only when a verdict may need it, because a new weak reference holds its target until the turn ends. */
  ref: WeakRef<AbortSignal> | undefined;
  maker: Task | undefined;
  madeAt: Stack | undefined;
  /** For a signal from `AbortSignal.any`, the plain signals that it follows. */
  sources: Watched[] | undefined;
  /** A timeout will abort it. */
  bounded: boolean;
  /** Its place among all the aborts seen, or Infinity. */
  abortOrder: number;
  /** A capture flag has been used with it, so a call to remove a listener may have missed. */
  captures: boolean;
  lotOf: WeakMap<object, Lot> | undefined;
  /** Its latest lots, which further listeners may join. */
  recent: Lot[] | undefined;
}

/** The listeners that one stack has added to one signal for one task. One record serves them all. */
export interface Lot {
  signal: Watched;
  stack: Stack;
  task: Task | undefined;
  /** Added after the abort, so they will never fire. */
  late: boolean;
  /** How many have not been removed. A lot that reaches 0 is not used again. */
  count: number;
}

export const isCollected = (signal: Watched): boolean => signal.ref !== undefined && !signal.ref.deref();

/** The signals that keep a lot in memory: Node keeps a derived signal for as long as it may still abort. */
export const holdersOf = ({ signal, late }: Lot): Watched[] => (late ? undefined : signal.sources) ?? [signal];

/** When the lot's signal aborted, among all the aborts seen, or Infinity. */
export const abortOrderOf = (lot: Lot): number =>
  holdersOf(lot).reduce((first, { abortOrder }) => Math.min(first, abortOrder), Infinity);

export const hasFired = (lot: Lot): boolean =>
  !lot.late && (abortOrderOf(lot) < Infinity || lot.signal.ref?.deref()?.aborted === true);

/**
 * Corrects the counts by what is really attached, since not every removal is a call that can be seen.
 * A lot that has fired, or whose signal is gone, keeps its last count.
 */
export function confirm(lots: Lot[]): void {
  const open = new Set(lots.filter((lot) => lot.count > 0 && lot.signal.ref?.deref() && !hasFired(lot)));
  const signals = new Set<Watched>();
  for (const lot of open) {
    lot.count = 0;
    signals.add(lot.signal);
  }
  for (const { ref, lotOf } of signals) {
    const signal = ref?.deref();
    for (const listener of signal ? listenersOf(signal) : []) {
      const lot = lotOf?.get(listener);
      if (lot && open.has(lot)) lot.count++;
    }
  }
}

export const total = (lots: { count: number }[]): number => lots.reduce((sum, { count }) => sum + count, 0);
