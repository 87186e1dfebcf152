import { AsyncLocalStorage } from 'node:async_hooks';
import type { ListenerGroup } from './records.js';

export interface Task {
  kind: 'test' | 'call' | 'span' | 'request';
  name: string;
  parent: Task | undefined;
  running: boolean;
  /** The file whose own signals can have latent leaks. */
  file: string | undefined;
  /** The listeners that this task, and no task within it, has added. */
  groups: ListenerGroup[];
}

/** Whether `inner` is `outer`, or was started within it. */
export function isWithin(inner: Task | undefined, outer: Task): boolean {
  while (inner && inner !== outer) inner = inner.parent;
  return inner === outer;
}

function nearestRunning(task: Task | undefined): Task | undefined {
  while (task && !task.running) task = task.parent;
  return task;
}

/** Ties asynchronous work to the task that started it. */
export class Tasks {
  readonly #storage = new AsyncLocalStorage<Task | undefined>();

  /** Work that goes on after its task has ended belongs to the task around that one. */
  get current(): Task | undefined {
    return nearestRunning(this.#storage.getStore());
  }

  begin(kind: Task['kind'], name: string, parent: Task | undefined, file?: string): Task {
    // Unlink ended tasks, or a series of overlapping ones would all stay in memory.
    for (let task = parent; task; task = task.parent) task.parent = nearestRunning(task.parent);
    return { kind, name, parent, running: true, file, groups: [] };
  }

  run<Result>(task: Task | undefined, work: () => Result): Result {
    return this.#storage.run(task, work);
  }

  /** Makes `task` the task of the code that follows. */
  enter(task: Task): void {
    this.#storage.enterWith(task);
  }

  /** Gives back the speed that following tasks costs each `await`. */
  stop(): void {
    this.#storage.disable();
  }
}
