// Records which task made each signal, and which stack and task added each listener.
import { currentBurst } from './bursts.js';
import { platform } from './platform.js';
import { captures, hiddenProperty, isObject, isWeak, ownValue } from './properties.js';
import { hasFired, holdersOf, isCollected } from './records.js';
import type { ListenerGroup, SignalRecord, Stack, Suspect, Task } from './records.js';
import type { RuntimeCall } from './stacks.js';
import { isWithin, testOf, type Tasks } from './tasks.js';
import type { WorkScope } from './work.js';

/** Watches a whole process. It follows the listeners that no running task answers for. */
export interface ProcessObserver {
  added(group: ListenerGroup, signal: AbortSignal, listener: object): void;
  removed(group: ListenerGroup, listener: object): void;
  /** `AbortSignal.any` has made a signal that follows `sources`. */
  derived(sources: SignalRecord[], stack: Stack): void;
  /** The stack with which a request adds `listener`. It may know that without `capture`. */
  requestStack(listener: object, capture: () => Stack | undefined): Stack | undefined;
  /** `work` is absent if the request's work was not watched. */
  requestEnded(suspects: Suspect[], work: WorkScope | undefined): void;
  /** A running task has many listeners on signals that outlive it. */
  holdsMany(task: Task): void;
  /** A signal is about to abort. */
  aborting(): void;
  /** Its record now says so, though its listeners have yet to run. */
  aborted(signal: SignalRecord): void;
}

const RECENT_GROUPS = 8;
const PRUNE_FROM = 64;
export const MANY_LISTENERS = 100;

const outlastsTimeout = (signal: AbortSignal, { sources = [] }: SignalRecord, options: unknown): boolean =>
  sources.some(({ timesOut }) => !timesOut) &&
  !ownValue(options, 'once') &&
  platform.listeners.outlastTimeout?.(signal) === true;

export class Ledger {
  observer: ProcessObserver | undefined;
  /** Hears of each thing that the tracker gets to see, so that a report can say how much that was. */
  onSeen: ((kind: 'tests' | 'requests' | 'listeners') => void) | undefined;
  /** Hears why a listener could not be recorded. */
  onBlind: ((reason: string) => void) | undefined;
  /** Set once a listener could not be recorded. No result may count as clean from then on. */
  blindBecause: string | undefined;
  /** The signals from `AbortSignal.timeout` that may not have fired yet. */
  timeouts: WeakRef<AbortSignal>[] = [];
  #pruneTimeoutsAt = PRUNE_FROM;
  readonly #signals = new WeakMap<object, SignalRecord>();
  readonly #pruneAt = new WeakMap<Task, number>();
  readonly #laterStacks = new WeakMap<Stack, Stack>();
  readonly #tasks: Tasks;
  #aborts = 0;

  constructor(tasks: Tasks) {
    this.#tasks = tasks;
  }

  made(signal: AbortSignal, madeAt: Stack | undefined): SignalRecord {
    return this.#signals.get(signal) ?? this.#newRecord(signal, this.#tasks.current, madeAt);
  }

  derived(signal: AbortSignal, madeAt: Stack | undefined, from: AbortSignal[]): void {
    const record = this.made(signal, madeAt);
    record.ref = new WeakRef(signal);
    const parents = from.map((parent) => this.#referenced(parent));
    record.timesOut = parents.some(({ timesOut }) => timesOut);
    if (parents.length === 0) return;
    record.sources = Array.from(new Set(parents.flatMap((parent) => parent.sources ?? parent)));
    if (madeAt && !signal.aborted) this.observer?.derived(record.sources, madeAt);
  }

  timesOut(signal: AbortSignal): void {
    const record = this.made(signal, undefined);
    record.timesOut = true;
    if (this.timeouts.push((record.ref ??= new WeakRef(signal))) < this.#pruneTimeoutsAt) return;
    this.timeouts = this.timeouts.filter((ref) => ref.deref()?.aborted === false);
    this.#pruneTimeoutsAt = PRUNE_FROM + 2 * this.timeouts.length;
  }

  /** Takes the signal that a runner has made for a test as that test's own. */
  adopt(signal: AbortSignal, task: Task): void {
    Object.assign(this.#recordOf(signal), { maker: task, madeAt: undefined, isRunners: true });
  }

  /** Notes that the tracker made this signal itself, and keeps it alive. */
  keptAlive(signal: AbortSignal): void {
    Object.assign(this.#recordOf(signal), { madeAt: undefined, tasksOutlived: Infinity });
  }

  aborting(signal: AbortSignal, capture: () => Stack | undefined): void {
    const record = this.#recordOf(signal);
    record.maker?.signals?.aborting(record, capture);
    this.observer?.aborting();
    record.abortOrder = Math.min(record.abortOrder, ++this.#aborts);
    this.observer?.aborted(record);
  }

  /** Tells the makers of a signal, or of its sources, of a listener, whether or not it can leak. */
  listened(signal: AbortSignal, listener: object, capture: () => Stack | undefined): void {
    const record = this.#recordOf(signal);
    if (!record.maker && !record.sources) return;
    for (const source of record.sources ?? [record]) source.maker?.signals?.listened(source, signal, listener, capture);
  }

  /** Whether a call about to be made would attach a listener that can leak. */
  wouldAdd(signal: AbortSignal, listener: object, options: unknown): boolean {
    const record = this.#recordOf(signal);
    if (isWeak(options) || (record.timesOut && !signal.aborted && !outlastsTimeout(signal, record, options)))
      return false;
    const until = ownValue(options, 'signal') as AbortSignal | null | undefined;
    if (until && (until.aborted || this.#recordOf(until).timesOut)) return false;
    record.captures ||= captures(options);
    if (!record.groupOf?.has(listener)) return true;
    if (platform.listeners.of(signal).includes(listener)) return false;
    this.#forget(record, listener);
    return true;
  }

  added(signal: AbortSignal, listener: object, capture: () => Stack | RuntimeCall | undefined): void {
    const task = this.#tasks.current;
    const test = testOf(task);
    const record = this.#recordOf(signal);
    const blame = (): Stack | undefined => this.#blame(record, task, capture);
    const observer = task?.kind === 'request' && !test ? this.observer : undefined;
    const stack = observer ? observer.requestStack(listener, blame) : blame();
    if (!stack) return;
    this.onSeen?.('listeners');

    const late = signal.aborted;
    const burst = test && currentBurst();
    const recent = record.recent ?? [];
    let group = recent.find(
      (old) => old.count > 0 && old.stack === stack && old.task === task && old.late === late && old.burst === burst,
    );
    if (!group) {
      group = { signal: record, stack, task, burst, late, outlastsTimeout: record.timesOut, count: 0, startedWork: 0 };
      record.recent = [group].concat(recent.filter(({ count }) => count > 0).slice(0, RECENT_GROUPS));
      if (task) this.#charge(task, group, signal);
      if (test && test !== task) this.#charge(test, group, signal);
    }
    group.count++;
    if (stack.via.length > 0) group.startedWork++;
    (record.groupOf ??= new WeakMap()).set(listener, group);
    if (!task) this.observer?.added(group, signal, listener);
    else if (group.count % MANY_LISTENERS === 0 || task.groups.length % MANY_LISTENERS === 0) observer?.holdsMany(task);
  }

  removed(signal: AbortSignal, listener: object, options: unknown): void {
    const record = this.#signals.get(signal);
    if (!record?.groupOf?.has(listener)) return;
    record.captures ||= captures(options);
    if (!record.captures || !platform.listeners.of(signal).includes(listener)) this.#forget(record, listener);
  }

  /**
   * A library that hands a signal and its listener to a `FinalizationRegistry` removes that listener when its own
   * object is collected. Every copy of undici's `fetch` does this, bundled or not.
   */
  handedToFinalizer(held: object): void {
    const values = Object.keys(held)
      .map((key) => ownValue(held, key))
      .filter(isObject);
    for (const signal of values) {
      const record = this.#signals.get(signal);
      if (record) for (const listener of values) this.#forget(record, listener);
    }
  }

  /** The stack that answers for a listener. One that the runtime adds later goes to the call that started the work. */
  #blame(
    record: SignalRecord,
    task: Task | undefined,
    capture: () => Stack | RuntimeCall | undefined,
  ): Stack | undefined {
    let call;
    try {
      call = capture();
    } catch {
      const isNew = this.blindBecause === undefined;
      this.blindBecause = 'stack traces cannot be read';
      if (isNew) this.onBlind?.(this.blindBecause);
    }
    if (!call || 'frames' in call) return call;

    const { module } = call;
    const starter = record.recent?.findLast(
      (group) => group.task === task && group.count > 0 && group.startedWork > 0 && group.stack.via.includes(module),
    );
    if (!starter) return undefined;
    starter.startedWork--;
    const later = this.#laterStacks.get(starter.stack) ?? { ...starter.stack, via: [], addedBy: module };
    this.#laterStacks.set(starter.stack, later);
    return later;
  }

  #forget({ groupOf }: SignalRecord, listener: object): void {
    const group = groupOf?.get(listener);
    groupOf?.delete(listener);
    if (!group || group.count === 0) return;
    group.count--;
    if (!group.task) this.observer?.removed(group, listener);
  }

  /** Makes a task answer for a group, if any verdict could come of it. */
  #charge(task: Task, group: ListenerGroup, signal: AbortSignal): void {
    const isTest = task.kind === 'test';
    const isOwn = ({ maker }: SignalRecord): boolean => isWithin(maker, task);
    if (!isTest && task.file === undefined && isOwn(group.signal) && holdersOf(group).every(isOwn)) return;
    this.#referenced(signal);
    if (task.groups.length >= PRUNE_FROM && task.groups.length >= (this.#pruneAt.get(task) ?? 0)) {
      // Or a task that runs for days would remember every listener that it ever had.
      const isOver = (old: ListenerGroup): boolean => !isTest && (hasFired(old) || isCollected(old.signal));
      task.groups = task.groups.filter((old) => old.count > 0 && !isOver(old));
      this.#pruneAt.set(task, 2 * task.groups.length);
    }
    task.groups.push(group);
  }

  #referenced(signal: AbortSignal): SignalRecord {
    const record = this.#recordOf(signal);
    record.ref ??= new WeakRef(signal);
    return record;
  }

  #recordOf(signal: AbortSignal): SignalRecord {
    const known = this.#signals.get(signal);
    if (known) return known;
    const older = this.#newRecord(signal, undefined, undefined);
    if (hiddenProperty(signal, (key) => key === 'kTimeout') === true) this.timesOut(signal);
    return older;
  }

  #newRecord(signal: AbortSignal, maker: Task | undefined, madeAt: Stack | undefined): SignalRecord {
    const record: SignalRecord = {
      ref: undefined,
      maker,
      madeAt,
      sources: undefined,
      timesOut: false,
      abortOrder: Infinity,
      tasksOutlived: 0,
      captures: false,
      groupOf: undefined,
      recent: undefined,
    };
    this.#signals.set(signal, record);
    return record;
  }
}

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
    for (const listener of signal ? platform.listeners.of(signal) : []) {
      const group = groupOf?.get(listener);
      if (group && open.has(group)) group.count++;
    }
  }
}
