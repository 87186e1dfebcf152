// The work that a piece of code has started in its asynchronous context: timers, requests and child processes.
import { platform } from './platform.js';
import type { Stack } from './records.js';

/** It holds what it stands for only weakly. */
export interface Work {
  kind: 'timer' | 'request' | 'child process';
  /** Absent if no frame of the program started it, or if its scope does not ask. */
  stack: Stack | undefined;
  startedAt: number;
  /** When a timer fires. Infinity for one that repeats. */
  dueAt?: number;
  /** Such as "a 500 ms timer". */
  describe(): string;
  /** Whether it is under way, and keeps the process alive. */
  isRunning(): boolean;
  /** Whether it got somewhere before anything stopped it: it fired, was answered, or ran to its own end. */
  tookEffect(): boolean;
  /** To be called just before an abort, which may orphan the parts of this work. */
  beforeAbort?(): void;
}

/** Work is seen only while someone has started the watcher, since that slows every promise. */
export interface WorkWatcher {
  /** False where only timers can be seen. */
  seesAll: boolean;
  /** Returns the function that stops it. */
  start(): () => void;
  current(): WorkScope | undefined;
  run<Result>(scope: WorkScope, code: () => Result): Result;
  enter(scope: WorkScope): void;
}

interface Listeners {
  onStart?(work: Work): void;
  /** The headers of a request's response have come. */
  onAnswer?(work: Work): void;
}

const PRUNE_FROM = 64;
export const POLL_MS = 5;

/** Owns the work that starts within it. */
export class WorkScope {
  listeners: Listeners = {};
  /** A stack costs more than all the rest, and one that can be shown costs more than one that can only be compared. */
  stacks: 'none' | 'unmapped' | 'mapped';
  #works: Work[] = [];
  #pruneAt = PRUNE_FROM;

  constructor(stacks: WorkScope['stacks']) {
    this.stacks = stacks;
  }

  get running(): Work[] {
    return this.#works.filter((work) => work.isRunning());
  }

  add(work: Work): void {
    if (this.#works.length >= this.#pruneAt) {
      this.#works = this.running;
      this.#pruneAt = PRUNE_FROM + 2 * this.#works.length;
    }
    this.#works.push(work);
    this.listeners.onStart?.(work);
  }

  beforeAbort(): void {
    for (const work of this.#works) work.beforeAbort?.();
  }
}

/** Runs `code` in a scope, where the runtime can show work. */
export const runIn = <Result>(scope: WorkScope | undefined, code: () => Result): Result =>
  scope && platform.work ? platform.work.run(scope, code) : code();

export const pause = (ms: number): Promise<void> => new Promise((resolve) => platform.startTimer(resolve, ms));

/** Waits for as long as `isBusy` holds, but no longer than `ms`. */
export async function waitWhile(isBusy: () => boolean, ms: number): Promise<void> {
  const deadline = platform.now() + ms;
  while (platform.now() < deadline && isBusy()) {
    await pause(Math.min(POLL_MS, deadline - platform.now()));
    // After a stall, what became due in the meantime comes first.
    await platform.turn();
  }
}

/** Whether waiting until `time` may see the end of it. */
export const mayEndBy = ({ dueAt = 0 }: Work, time: number): boolean => dueAt <= time;
