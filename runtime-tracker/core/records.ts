import { listenersOf } from './listeners.js';
import type { Stack } from './stacks.js';
import type { Task } from './tasks.js';

/** What is known of a signal. It may outlast the signal, and keeps neither that nor its listeners alive. */
export interface SignalRecord {
  /** Made only when a verdict may need it, because a new weak reference holds its target until the turn ends. */
  ref: WeakRef<AbortSignal> | undefined;
  maker: Task | undefined;
  madeAt: Stack | undefined;
  /** For a signal from `AbortSignal.any`, the plain signals that it follows. */
  sources: SignalRecord[] | undefined;
  /** A timeout will abort it. */
  timesOut: boolean;
  /** Its place among all the aborts seen, or Infinity. */
  abortOrder: number;
  /** A capture flag has been used with it, so a call to remove a listener may have missed. */
  captures: boolean;
  groupOf: WeakMap<object, ListenerGroup> | undefined;
  /** Its latest groups, which further listeners may join. */
  recent: ListenerGroup[] | undefined;
}

/** The listeners that one stack has added to one signal for one task. One record serves them all. */
export interface ListenerGroup {
  signal: SignalRecord;
  stack: Stack;
  task: Task | undefined;
  /** Added after the abort, so they will never fire. */
  late: boolean;
  /** How many have not been removed. A group that reaches 0 is not used again. */
  count: number;
}

export const isCollected = (signal: SignalRecord): boolean => signal.ref !== undefined && !signal.ref.deref();

/** The signals that keep a group in memory: Node keeps a derived signal for as long as it may still abort. */
export const holdersOf = ({ signal, late }: ListenerGroup): SignalRecord[] =>
  (late ? undefined : signal.sources) ?? [signal];

/** When the group's signal aborted, among all the aborts seen, or Infinity. */
export const abortOrderOf = (group: ListenerGroup): number =>
  holdersOf(group).reduce((first, { abortOrder }) => Math.min(first, abortOrder), Infinity);

export const hasFired = (group: ListenerGroup): boolean =>
  !group.late && (abortOrderOf(group) < Infinity || group.signal.ref?.deref()?.aborted === true);

/**
 * Corrects the counts by what is really attached, since not every removal is a call that can be seen.
 * A group that has fired, or whose signal is gone, keeps its last count.
 */
export function recount(groups: ListenerGroup[]): void {
  const open = new Set(groups.filter((group) => group.count > 0 && group.signal.ref?.deref() && !hasFired(group)));
  const signals = new Set<SignalRecord>();
  for (const group of open) {
    group.count = 0;
    signals.add(group.signal);
  }
  for (const { ref, groupOf } of signals) {
    const signal = ref?.deref();
    for (const listener of signal ? listenersOf(signal) : []) {
      const group = groupOf?.get(listener);
      if (group && open.has(group)) group.count++;
    }
  }
}

export const total = (groups: { count: number }[]): number => groups.reduce((sum, { count }) => sum + count, 0);
