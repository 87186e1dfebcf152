// What the tracker remembers of tasks, signals and listeners. None of it keeps a signal or a listener alive.
import type { Location } from '../types.js';
import type { WorkScope } from './work.js';

export interface Frame extends Location {
  function: string | undefined;
  /** Where the stack trace in force puts this frame, which differs if it applies source maps. */
  mapped: Location | undefined;
  /** This frame's line in that stack trace. */
  printed: string | undefined;
  /** It is not a caller, but an `await` that waits for the frames above it. */
  isAsync?: boolean;
}

/** Plain data, shared by all calls from the same frames. A real stack would keep its receivers alive. */
export interface Stack {
  /** Identifies the line at fault. */
  line: string;
  /** The line at fault, then its callers. */
  frames: [Frame, ...Frame[]];
  /** The runtime's own modules that the line at fault called to add the listener. */
  via: string[];
  /** The one of those that added a listener later, for the work that this line had started. */
  addedBy?: string;
}

/** A piece of work that should leave no listener behind. */
export interface Task {
  /** A `call` is one of `findLeaks`, and a `span` comes from `startTask`. */
  kind: 'test' | 'call' | 'span' | 'request';
  name: string;
  parent: Task | undefined;
  running: boolean;
  /** The file whose own signals can have latent leaks. */
  file: string | undefined;
  /** The listeners that this task has added. A test also has those of the requests to its servers. */
  groups: ListenerGroup[];
  /** It ran beside another task where the two cannot be told apart. */
  overlaps?: true;
  /** Absent unless its timers, requests and child processes are watched. */
  work?: WorkScope;
  signals?: SignalWatcher;
}

/** Hears what becomes of the signals that a task makes. */
export interface SignalWatcher {
  made(record: SignalRecord, madeAt: Stack | undefined): void;
  /** `signal` is that of `source`, or derived from it. */
  listened(source: SignalRecord, signal: AbortSignal, listener: object, capture: () => Stack | undefined): void;
  /** It is about to abort, or a timeout will abort it after `inMs`. */
  aborting(record: SignalRecord, capture: () => Stack | undefined, inMs?: number): void;
}

export interface SignalRecord {
  /** Made only when a verdict may need it, because a new weak reference holds its target until the turn ends. */
  ref: WeakRef<AbortSignal> | undefined;
  maker: Task | undefined;
  madeAt: Stack | undefined;
  /** A test runner made it for one test, as `context.signal`. */
  isRunners?: true;
  /** For a signal from `AbortSignal.any`, the plain signals that it follows. */
  sources: SignalRecord[] | undefined;
  /** `AbortSignal.timeout` will abort it. */
  timesOut: boolean;
  /** Its place among all the aborts seen, or Infinity. */
  abortOrder: number;
  /** How many tasks that did not make it have ended with a listener still on it. */
  tasksOutlived: number;
  /** A capture flag has been used with it, so a call to remove a listener may have missed. */
  captures: boolean;
  groupOf: WeakMap<object, ListenerGroup> | undefined;
  /** Its latest groups, newest first, which further listeners may join. */
  recent: ListenerGroup[] | undefined;
}

/** The listeners that one stack has added to one signal for one task. One record serves them all. */
export interface ListenerGroup {
  signal: SignalRecord;
  stack: Stack;
  task: Task | undefined;
  /** In a test, listeners that were added at different times are kept in different groups. */
  burst: number | undefined;
  /** Added after the abort, so they will never fire. */
  late: boolean;
  /** A timeout will fire them, but Node keeps them even so, until another source of their signal aborts. */
  outlastsTimeout: boolean;
  /** How many have not been removed. A group that reaches 0 is not used again. */
  count: number;
  /** How many of its calls into the runtime may still lead to a listener that the runtime adds later. */
  startedWork: number;
  /** The request to a test's server that ended with these listeners still attached. */
  outlivedRequest?: Task;
}

/** Listeners that an ended task has left, and the signal that holds them. */
export interface Suspect {
  /**
   * - `outlived`: the signal was made outside the task.
   * - `latent`: the test provided the signal, and the code under test added the listeners.
   * - `counted`: any others of a test. They matter only if there are many.
   */
  kind: 'outlived' | 'latent' | 'counted';
  group: ListenerGroup;
  holder: SignalRecord;
  taskName: string;
}

/** This many listeners from one line on one signal are a pile-up. */
export const PILE = 10;
/** A listener that one task, or two, leave behind may belong to a pool or a cache that is meant to stay. */
export const REPEATED = 3;

export const isCollected = (signal: SignalRecord): boolean => signal.ref !== undefined && !signal.ref.deref();

/** A signal that has outlived several tasks is long-lived, whatever becomes of it afterwards. */
export const isLongLived = (signal: SignalRecord): boolean => signal.tasksOutlived >= REPEATED;

/** The signals that keep a group in memory: a derived signal is kept for as long as it may still abort. */
export const holdersOf = ({ signal, late }: ListenerGroup): SignalRecord[] =>
  (late ? undefined : signal.sources) ?? [signal];

/** When the group's signal aborted, among all the aborts seen, or Infinity. */
const abortOrderOf = (group: ListenerGroup): number =>
  holdersOf(group).reduce((first, { abortOrder }) => Math.min(first, abortOrder), Infinity);

export const hasFired = (group: ListenerGroup): boolean =>
  !group.late &&
  (abortOrderOf(group) < Infinity || (!group.outlastsTimeout && group.signal.ref?.deref()?.aborted === true));

/**
 * Whether something other than `holder` has fired the listeners. That frees them from `holder`, as surely as a
 * removal: it is how `AbortSignal.any([shutdown, own.signal])` followed by `own.abort()` cleans up.
 */
export const isFreedFrom = (group: ListenerGroup, holder: SignalRecord): boolean =>
  !group.late && abortOrderOf(group) < holder.abortOrder;

/** Whether the line that adds the listeners is in the file that made the signal. That is assumed of an older one. */
export const isInMakersFile = (stack: Stack, { madeAt }: SignalRecord): boolean =>
  (madeAt ?? stack).frames[0].file === stack.frames[0].file;

export const total = (counted: { count: number }[]): number => counted.reduce((sum, { count }) => sum + count, 0);

/** The items with the same key, together. `Map.groupBy` needs Node 21. */
export function groupBy<Item, Key>(items: Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
