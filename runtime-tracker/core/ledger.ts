import { hiddenProperty, isListener, listenersOf } from './listeners.js';
import { hasFired, holdersOf, isCollected, type ListenerGroup, type SignalRecord } from './records.js';
import type { Stack } from './stacks.js';
import { isWithin, type Task, type Tasks } from './tasks.js';

/** Follows the listeners that no running task answers for. */
export interface ProcessObserver {
  added(group: ListenerGroup, signal: AbortSignal): void;
  removed(group: ListenerGroup): void;
  /** The stack with which a request adds `listener`. It may know that without `capture`. */
  requestStack(listener: object, capture: () => Stack | undefined): Stack | undefined;
  /** A running task has many listeners on signals that outlive it. */
  holdsMany(task: Task): void;
  /** Some signal is about to abort. */
  aborting(): void;
}

const RECENT_GROUPS = 8;
const PRUNE_FROM = 64;
export const MANY_LISTENERS = 100;

/** Reads an option without running a getter, which the program could notice. */
const option = (options: unknown, name: string): unknown =>
  isListener(options) ? Object.getOwnPropertyDescriptor(options, name)?.value : undefined;

const mayCapture = (options: unknown): boolean => Boolean(isListener(options) ? option(options, 'capture') : options);

/** Node's weak listeners go when their resource does. */
const isWeak = (options: unknown): boolean =>
  isListener(options) && Boolean(hiddenProperty(options, (key) => key.startsWith('kWeak')));

/** Which task made each signal, and which stack and task added each listener. */
export class Ledger {
  observer: ProcessObserver | undefined;
  readonly #signals = new WeakMap<AbortSignal, SignalRecord>();
  readonly #pruneAt = new WeakMap<Task, number>();
  readonly #tasks: Tasks;
  #aborts = 0;

  constructor(tasks: Tasks) {
    this.#tasks = tasks;
  }

  made(signal: AbortSignal, madeAt: Stack | undefined): SignalRecord {
    return this.#signals.get(signal) ?? this.#record(signal, this.#tasks.current, madeAt);
  }

  derived(signal: AbortSignal, madeAt: Stack | undefined, from: AbortSignal[]): void {
    const watched = this.made(signal, madeAt);
    watched.ref = new WeakRef(signal);
    const parents = from.map((parent) => this.#referenced(parent));
    watched.timesOut = parents.some(({ timesOut }) => timesOut);
    if (parents.length > 0)
      watched.sources = Array.from(new Set(parents.flatMap((parent) => parent.sources ?? parent)));
  }

  timesOut(signal: AbortSignal): void {
    this.made(signal, undefined).timesOut = true;
  }

  /** Takes a signal that was made for a task beforehand as the task's own. */
  adopt(signal: AbortSignal, task: Task): void {
    this.#watched(signal).maker = task;
  }

  aborting(signal: AbortSignal): void {
    this.observer?.aborting();
    const watched = this.#watched(signal);
    watched.abortOrder = Math.min(watched.abortOrder, ++this.#aborts);
  }

  /** Whether a call about to be made would attach a listener that can leak. */
  wouldAdd(signal: AbortSignal, listener: object, options: unknown): boolean {
    const watched = this.#watched(signal);
    if (isWeak(options) || (watched.timesOut && !signal.aborted)) return false;
    const until = option(options, 'signal') as AbortSignal | null | undefined;
    if (until && (until.aborted || this.#watched(until).timesOut)) return false;
    watched.captures ||= mayCapture(options);
    if (!watched.groupOf?.has(listener)) return true;
    if (listenersOf(signal).includes(listener)) return false;
    this.#forget(watched, listener);
    return true;
  }

  added(signal: AbortSignal, listener: object, capture: () => Stack | undefined): void {
    const task = this.#tasks.current;
    const stack = task?.kind === 'request' && this.observer ? this.observer.requestStack(listener, capture) : capture();
    if (!stack) return;
    const watched = this.#watched(signal);
    const late = signal.aborted;
    const recent = watched.recent ?? [];
    let group = recent.find((old) => old.count > 0 && old.stack === stack && old.task === task && old.late === late);
    if (!group) {
      group = { signal: watched, stack, task, late, count: 0 };
      watched.recent = [group].concat(recent.filter(({ count }) => count > 0).slice(0, RECENT_GROUPS));
      if (task) this.#charge(task, group, signal);
    }
    group.count++;
    (watched.groupOf ??= new WeakMap()).set(listener, group);
    if (!task) this.observer?.added(group, signal);
    else if (group.count % MANY_LISTENERS === 0 || task.groups.length % MANY_LISTENERS === 0)
      this.observer?.holdsMany(task);
  }

  removed(signal: AbortSignal, listener: object, options: unknown): void {
    const watched = this.#signals.get(signal);
    if (!watched?.groupOf?.has(listener)) return;
    watched.captures ||= mayCapture(options);
    if (!watched.captures || !listenersOf(signal).includes(listener)) this.#forget(watched, listener);
  }

  #forget({ groupOf }: SignalRecord, listener: object): void {
    const group = groupOf?.get(listener);
    groupOf?.delete(listener);
    if (!group || group.count === 0) return;
    group.count--;
    if (!group.task) this.observer?.removed(group);
  }

  /** Makes a task answer for a group, if any verdict could come of it. */
  #charge(task: Task, group: ListenerGroup, signal: AbortSignal): void {
    const isOwn = ({ maker }: SignalRecord): boolean => isWithin(maker, task);
    if (task.file === undefined && isOwn(group.signal) && holdersOf(group).every(isOwn)) return;
    this.#referenced(signal);
    if (task.groups.length >= PRUNE_FROM && task.groups.length >= (this.#pruneAt.get(task) ?? 0)) {
      // Or a task that runs for days would remember every listener that it ever had.
      task.groups = task.groups.filter((old) => old.count > 0 && !hasFired(old) && !isCollected(old.signal));
      this.#pruneAt.set(task, 2 * task.groups.length);
    }
    task.groups.push(group);
  }

  #referenced(signal: AbortSignal): SignalRecord {
    const watched = this.#watched(signal);
    watched.ref ??= new WeakRef(signal);
    return watched;
  }

  #watched(signal: AbortSignal): SignalRecord {
    const known = this.#signals.get(signal);
    if (known) return known;
    const older = this.#record(signal, undefined, undefined);
    older.timesOut = hiddenProperty(signal, (key) => key === 'kTimeout') === true;
    return older;
  }

  #record(signal: AbortSignal, maker: Task | undefined, madeAt: Stack | undefined): SignalRecord {
    const watched: SignalRecord = {
      ref: undefined,
      maker,
      madeAt,
      sources: undefined,
      timesOut: false,
      abortOrder: Infinity,
      captures: false,
      groupOf: undefined,
      recent: undefined,
    };
    this.#signals.set(signal, watched);
    return watched;
  }
}
