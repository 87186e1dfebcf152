// Knows which task the running code belongs to.
import { platform } from './platform.js';
import type { Task } from './records.js';
import { runIn } from './work.js';

const CALLS_OVERLAP =
  'In a browser, abortlint can check only one function at a time. Await each findLeaks, assertNoLeaks or assertAbortable before you start the next.';

/** Whether `inner` is `outer`, or was started within it. */
export function isWithin(inner: Task | undefined, outer: Task): boolean {
  while (inner && inner !== outer) inner = inner.parent;
  return inner === outer;
}

function nearestRunning(task: Task | undefined): Task | undefined {
  while (task && !task.running) task = task.parent;
  return task;
}

/** The running test that `task` is, or whose server has received it as a request. */
export function testOf(task: Task | undefined): Task | undefined {
  const test = task?.kind === 'request' ? task.parent : task;
  return test?.kind === 'test' && test.running ? test : undefined;
}

export class Tasks {
  readonly #storage = platform.createTaskStorage();
  /** Kept only where tasks must run one at a time. */
  #running: Task[] = [];
  #hasToldOfOverlap = false;

  /** Work that goes on after its task has ended belongs to the task around that one. */
  get current(): Task | undefined {
    return nearestRunning(this.#storage.getStore());
  }

  begin(kind: Task['kind'], name: string, parent: Task | undefined, file?: string): Task {
    // Unlink ended tasks, or a series of overlapping ones would all stay in memory.
    for (let task = parent; task; task = task.parent) task.parent = nearestRunning(task.parent);
    const task: Task = { kind, name, parent, running: true, file, groups: [] };
    if (!platform.followsAsyncWork) this.#noteOverlap(task);
    return task;
  }

  /** A running task whose listeners cannot be told from those of `task`. */
  overlapping(task: Task): Task | undefined {
    return this.#running.find((other) => other !== task && other.running && other.kind === task.kind);
  }

  run<Result>(task: Task | undefined, code: () => Result): Result {
    return this.#storage.run(task, task?.work ? () => runIn(task.work, code) : code);
  }

  /** Makes `task` the task of the code that follows. */
  enter(task: Task): void {
    this.#storage.enterWith(task);
    if (task.work) platform.work?.enter(task.work);
  }

  /** Gives back the speed that following tasks costs each `await`. */
  stop(): void {
    this.#storage.disable();
  }

  #noteOverlap(task: Task): void {
    const other = this.overlapping(task);
    // Its caller would take an empty list for a clean result.
    if (other && task.kind === 'call') throw new Error(CALLS_OVERLAP);
    this.#running = [...this.#running.filter(({ running }) => running), task];
    if (!other) return;
    task.parent = other.parent;
    task.overlaps = other.overlaps = true;
    if (this.#hasToldOfOverlap) return;
    this.#hasToldOfOverlap = true;
    platform.print(
      `abortlint warning: ${JSON.stringify(task.name)} started while ${JSON.stringify(other.name)} was running. ` +
        'A browser cannot tell whose listener is whose, so tasks that overlap are checked together when the last ' +
        'one ends, and their leaks fail no test.',
    );
  }
}
