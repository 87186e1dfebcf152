// Finds the work that goes on after a test has aborted a signal of its own.
//
// A test does many things, and only the call that was given the signal has to stop. That call is known by the test's
// line in the stack of its listener. Work counts if it comes from that line, or if nothing else can have started it.
import { currentBurst } from '../core/bursts.js';
import { ignoreErrors } from '../core/ignore-errors.js';
import { packageOf } from '../core/library-code.js';
import { platform } from '../core/platform.js';
import { groupBy, type Frame, type SignalRecord, type SignalWatcher, type Stack, type Task } from '../core/records.js';
import { isTestCode } from '../core/suspects.js';
import { waitWhile, type Work, type WorkScope } from '../core/work.js';
import { lineOf, type Evidence } from '../leaks/findings.js';
import { howLong } from '../leaks/messages.js';
import { sourceLocation } from '../leaks/source-maps.js';

/** Something that the code under test did. */
interface Act {
  /** The test's line that led to it, if the stack goes back that far. */
  from: Frame | undefined;
  burst: number;
}
interface Started extends Act {
  work: Work;
  stack: Stack;
}
interface Listening extends Act {
  isAttached(): boolean;
}
interface OwnSignal {
  madeAt: Stack;
  listening: Listening[];
  abort?: Abort;
}
interface Abort {
  at: number;
  stack: Stack | undefined;
  /** The calls that were listening. Absent if none ever had, as when the signal aborts before the call. */
  calls: Act[] | undefined;
}

/** A request that starts this soon after the abort, and is soon over, is taken for clean-up. */
const CLEAN_UP_MS = 50;
/** A test has one try, so a process that has been told to end gets the time that a busy machine may need. */
const CHILD_GRACE_MS = 500;
const MAX_REMEMBERED = 1000;

/** The nearest line outside the dependencies. */
const ownerOf = ({ frames }: Stack): Frame | undefined => frames.find(({ file }) => !packageOf(file));

const isSameLine = (a: Frame | undefined, b: Frame | undefined): boolean =>
  a !== undefined && a.file === b?.file && a.line === b.line;

const passing = new WeakMap<Frame, boolean>();

/** Code that only looks at its signal, or ignores it, leaves no trace on it. The text of the call has to tell. */
function passesSignal(frame: Frame): boolean {
  if (!passing.has(frame)) {
    const { file, line } = sourceLocation(frame);
    const [first = '', ...rest] = (ignoreErrors(() => platform.files.read(file)) ?? '').split('\n').slice(line - 1);
    const end = rest.findIndex((text) => text.search(/\S/) <= first.search(/\S/));
    passing.set(frame, /signal/i.test([first, ...rest.slice(0, end)].join()));
  }
  return passing.get(frame) === true;
}

/** In a function of its own, so that the closure holds nothing else. */
const attachment = (signal: WeakRef<AbortSignal>, listener: WeakRef<object>) => (): boolean => {
  const [target, handler] = [signal.deref(), listener.deref()];
  return target !== undefined && handler !== undefined && platform.listeners.of(target).includes(handler);
};

export class AfterAbort implements SignalWatcher {
  readonly #signals = new Map<SignalRecord, OwnSignal>();
  #started: Started[] = [];
  /** Each line of the test that has led to work. */
  readonly #callers = new Map<Stack, Frame>();
  readonly #test: Task;
  readonly #scope: WorkScope;

  constructor(test: Task, scope: WorkScope) {
    this.#test = test;
    this.#scope = scope;
    scope.listeners.onStart = this.#onStart.bind(this);
  }

  made(record: SignalRecord, madeAt: Stack | undefined): void {
    const isOwn = madeAt && isTestCode(madeAt.frames[0].file, this.#test);
    if (!isOwn || this.#signals.size >= MAX_REMEMBERED) return;
    this.#signals.set(record, { madeAt, listening: [] });
    this.#scope.stacks = 'mapped';
  }

  listened(source: SignalRecord, signal: AbortSignal, listener: object, capture: () => Stack | undefined): void {
    const own = this.#signals.get(source);
    const stack = own && own.listening.length < MAX_REMEMBERED ? capture() : undefined;
    if (!own || !stack || isTestCode(stack.frames[0].file, this.#test)) return;
    const call = { ...this.#actOf(stack), isAttached: attachment(new WeakRef(signal), new WeakRef(listener)) };
    own.listening.push(call);
    // A timeout is announced ahead, when nothing listens yet.
    if (own.abort && own.abort.at > platform.now()) own.abort.calls?.push(call);
  }

  aborting(record: SignalRecord, capture: () => Stack | undefined, inMs?: number): void {
    const own = this.#signals.get(record);
    if (!own || own.abort) return;
    this.#scope.beforeAbort();
    const isUnused = own.listening.length === 0 && inMs === undefined;
    const calls = isUnused ? undefined : own.listening.filter((call) => call.isAttached());
    own.abort = { at: platform.now() + (inMs ?? 0), stack: capture(), calls };
  }

  /** To be called when the test has ended. It waits only while such work is running. */
  async evidence(graceMs: number, isAccepted: (stack: Stack) => boolean): Promise<Evidence[]> {
    const endedAt = platform.now();
    const aborted = [...this.#signals].flatMap(([record, own]) =>
      // A timer may fire a little before its time.
      own.abort && (own.abort.at <= endedAt || record.ref?.deref()?.aborted) ? { ...own, abort: own.abort } : [],
    );
    if (aborted.length === 0) return [];
    const suspects = (): (Started & { abort: Abort; madeAt: Stack })[] =>
      aborted
        .flatMap(({ abort, madeAt }) => this.#workOf(abort).map((each) => ({ ...each, abort, madeAt })))
        .filter(({ stack }) => !isAccepted(stack));
    const running = (): Work[] => suspects().flatMap(({ work }) => (work.isRunning() ? work : []));
    await waitWhile(() => running().length > 0, graceMs);
    await waitWhile(() => running().some(({ kind }) => kind === 'child process'), CHILD_GRACE_MS - graceMs);

    const faulty = suspects().filter(
      ({ work, abort }) =>
        work.isRunning() || (work.kind !== 'timer' && work.tookEffect() && work.startedAt > abort.at + CLEAN_UP_MS),
    );
    return [...groupBy(faulty, ({ stack }) => lineOf(ownerOf(stack) ?? stack.frames[0])).values()].flatMap(
      (line): Evidence | [] => {
        if (!line[0]) return [];
        const { work, stack, abort, madeAt } = line[0];
        const isRestart = work.startedAt > abort.at;
        const story = isRestart
          ? `This line started ${work.describe()} after the test had aborted its signal.`
          : `This line started ${work.describe()}, which ${howLong(work, abort.at, platform.now() - abort.at)}.`;
        return {
          cause: isRestart ? 'restarted' : 'running',
          stack,
          madeAt,
          count: new Set(line.map((each) => each.work)).size,
          tasks: [this.#test.name],
          work: { story, abortedAt: abort.stack },
        };
      },
    );
  }

  /** Lets go of all that it has noted, since a signal may keep its test in memory. */
  stop(): void {
    this.#scope.listeners = {};
    this.#test.signals = undefined;
  }

  #actOf({ frames }: Stack): Act {
    return { from: frames.find(({ file }) => isTestCode(file, this.#test)), burst: currentBurst() };
  }

  #onStart(work: Work): void {
    const { stack } = work;
    // A dependency that the test calls itself, such as `delay`, works for the test.
    const owner = stack && ownerOf(stack);
    if (!stack || !owner || isTestCode(owner.file, this.#test)) return;
    const act = this.#actOf(stack);
    if (act.from) this.#callers.set(stack, act.from);
    if (this.#signals.size === 0) return;
    if (this.#started.length >= MAX_REMEMBERED) this.#started = this.#started.filter((each) => each.work.isRunning());
    if (this.#started.length < MAX_REMEMBERED) this.#started.push({ ...act, work, stack });
  }

  /** The work of the calls that this abort should have stopped. */
  #workOf(abort: Abort): Started[] {
    // With several signals, nothing shows which of them such a call was given.
    const calls =
      abort.calls ?? (this.#signals.size === 1 ? this.#started.filter(({ from }) => from && passesSignal(from)) : []);
    if (calls.length === 0) return [];
    const since = Math.min(...calls.map(({ burst }) => burst));
    const isOfCall = (from: Frame | undefined): boolean => calls.some((call) => isSameLine(call.from, from));
    // The test may await the call on a later line, and that is then the line in the stack.
    const isAwaited = ({ from, burst, work }: Started): boolean =>
      from?.isAsync === true && burst >= since && work.startedAt < abort.at;
    // A helper or a loop of the test may come to the same line again, with another signal.
    const isNewCall = ({ from, work }: Started): boolean =>
      abort.calls !== undefined && from?.isAsync === false && work.startedAt > abort.at;
    const ofCalls = this.#started.filter((each) => (isOfCall(each.from) && !isNewCall(each)) || isAwaited(each));
    const lines = [...new Set(ofCalls.map(({ from }) => from))];
    const isAlone = [...this.#callers.values()].every((from) => lines.some((line) => isSameLine(line, from)));
    return isAlone ? [...ofCalls, ...this.#started.filter(({ from, burst }) => !from && burst >= since)] : ofCalls;
  }
}
