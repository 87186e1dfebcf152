import { hiddenProperty, isListener, listenersOf } from './listeners.js';
import { hasFired, holdersOf, isCollected, type Lot, type Watched } from './lots.js';
import type { Stack } from './stacks.js';
import { isWithin, type Task, type Tasks } from './tasks.js';

/** Follows the listeners that no running task answers for. */
export interface StrayObserver {
  added(lot: Lot, signal: AbortSignal): void;
  removed(lot: Lot): void;
  /** The stack with which a request adds `listener`. It may know that without `capture`. */
  requestStack(listener: object, capture: () => Stack | undefined): Stack | undefined;
  /** A running task has many listeners on signals that outlive it. */
  crowded(task: Task): void;
  /** Some signal is about to abort. */
  aborting(): void;
}

const RECENT_LOTS = 8;
const PRUNE_FROM = 64;
export const CROWD = 100;

/** Reads an option without running a getter, which the program could notice. */
const option = (options: unknown, name: string): unknown =>
  isListener(options) ? Object.getOwnPropertyDescriptor(options, name)?.value : undefined;

const mayCapture = (options: unknown): boolean => Boolean(isListener(options) ? option(options, 'capture') : options);

/** Node's weak listeners go when their resource does. */
const isWeak = (options: unknown): boolean =>
  isListener(options) && Boolean(hiddenProperty(options, (key) => key.startsWith('kWeak')));

/** Which task made each signal, and which stack and task added each listener. */
export class Ledger {
  strays: StrayObserver | undefined;
  readonly #signals = new WeakMap<AbortSignal, Watched>();
  readonly #pruneAt = new WeakMap<Task, number>();
  readonly #tasks: Tasks;
  #aborts = 0;

  constructor(tasks: Tasks) {
    this.#tasks = tasks;
  }

  made(signal: AbortSignal, madeAt: Stack | undefined): Watched {
    return this.#signals.get(signal) ?? this.#record(signal, this.#tasks.current, madeAt);
  }

  derived(signal: AbortSignal, madeAt: Stack | undefined, from: AbortSignal[]): void {
    const watched = this.made(signal, madeAt);
    watched.ref = new WeakRef(signal);
    const parents = from.map((parent) => this.#referenced(parent));
    watched.bounded = parents.some(({ bounded }) => bounded);
    if (parents.length > 0)
      watched.sources = Array.from(new Set(parents.flatMap((parent) => parent.sources ?? parent)));
  }

  bounded(signal: AbortSignal): void {
    this.made(signal, undefined).bounded = true;
  }

  /** Takes a signal that was made for a task beforehand as the task's own. */
  adopt(signal: AbortSignal, task: Task): void {
    this.#watched(signal).maker = task;
  }

  aborting(signal: AbortSignal): void {
    this.strays?.aborting();
    const watched = this.#watched(signal);
    watched.abortOrder = Math.min(watched.abortOrder, ++this.#aborts);
  }

  /** Whether a call about to be made would attach a listener that can leak. */
  wouldAdd(signal: AbortSignal, listener: object, options: unknown): boolean {
    const watched = this.#watched(signal);
    if (isWeak(options) || (watched.bounded && !signal.aborted)) return false;
    const until = option(options, 'signal') as AbortSignal | null | undefined;
    if (until && (until.aborted || this.#watched(until).bounded)) return false;
    watched.captures ||= mayCapture(options);
    if (!watched.lotOf?.has(listener)) return true;
    if (listenersOf(signal).includes(listener)) return false;
    this.#forget(watched, listener);
    return true;
  }

  added(signal: AbortSignal, listener: object, capture: () => Stack | undefined): void {
    const task = this.#tasks.current;
    const stack = task?.kind === 'request' && this.strays ? this.strays.requestStack(listener, capture) : capture();
    if (!stack) return;
    const watched = this.#watched(signal);
    const late = signal.aborted;
    const recent = watched.recent ?? [];
    let lot = recent.find((old) => old.count > 0 && old.stack === stack && old.task === task && old.late === late);
    if (!lot) {
      lot = { signal: watched, stack, task, late, count: 0 };
      watched.recent = [lot].concat(recent.filter(({ count }) => count > 0).slice(0, RECENT_LOTS));
      if (task) this.#charge(task, lot, signal);
    }
    lot.count++;
    (watched.lotOf ??= new WeakMap()).set(listener, lot);
    if (!task) this.strays?.added(lot, signal);
    else if (lot.count % CROWD === 0 || task.lots.length % CROWD === 0) this.strays?.crowded(task);
  }

  removed(signal: AbortSignal, listener: object, options: unknown): void {
    const watched = this.#signals.get(signal);
    if (!watched?.lotOf?.has(listener)) return;
    watched.captures ||= mayCapture(options);
    if (!watched.captures || !listenersOf(signal).includes(listener)) this.#forget(watched, listener);
  }

  #forget({ lotOf }: Watched, listener: object): void {
    const lot = lotOf?.get(listener);
    lotOf?.delete(listener);
    if (!lot || lot.count === 0) return;
    lot.count--;
    if (!lot.task) this.strays?.removed(lot);
  }

  /** Makes a task answer for a lot, if any verdict could come of it. */
  #charge(task: Task, lot: Lot, signal: AbortSignal): void {
    const isOwn = ({ maker }: Watched): boolean => isWithin(maker, task);
    if (task.file === undefined && isOwn(lot.signal) && holdersOf(lot).every(isOwn)) return;
    this.#referenced(signal);
    if (task.lots.length >= PRUNE_FROM && task.lots.length >= (this.#pruneAt.get(task) ?? 0)) {
      // Or a task that runs for days would remember every listener that it ever had.
      task.lots = task.lots.filter((old) => old.count > 0 && !hasFired(old) && !isCollected(old.signal));
      this.#pruneAt.set(task, 2 * task.lots.length);
    }
    task.lots.push(lot);
  }

  #referenced(signal: AbortSignal): Watched {
    const watched = this.#watched(signal);
    watched.ref ??= new WeakRef(signal);
    return watched;
  }

  #watched(signal: AbortSignal): Watched {
    const known = this.#signals.get(signal);
    if (known) return known;
    const older = this.#record(signal, undefined, undefined);
    older.bounded = hiddenProperty(signal, (key) => key === 'kTimeout') === true;
    return older;
  }

  #record(signal: AbortSignal, maker: Task | undefined, madeAt: Stack | undefined): Watched {
    const watched: Watched = {
      ref: undefined,
      maker,
      madeAt,
      sources: undefined,
      bounded: false,
      abortOrder: Infinity,
      captures: false,
      lotOf: undefined,
      recent: undefined,
    };
    this.#signals.set(signal, watched);
    return watched;
  }
}
