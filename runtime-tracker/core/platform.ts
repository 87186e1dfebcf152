// All that the tracker needs from its surroundings. `node/platform.ts` and `browser/platform.ts` provide it, and each
// entry point loads one of them first.
import type { Task } from './records.js';
import type { WorkWatcher } from './work.js';

/** A global object, with the runtime's own signals or those of a DOM library. */
export type Realm = Pick<typeof globalThis, 'AbortController' | 'AbortSignal' | 'FinalizationRegistry'>;

/** Holds the task of the code that is running. This is the shape of `AsyncLocalStorage`. */
export interface TaskStorage {
  getStore(): Task | undefined;
  run<Result>(task: Task | undefined, work: () => Result): Result;
  enterWith(task: Task): void;
  disable(): void;
}

export interface ListenerLists {
  /** The abort listeners that are on a signal now. */
  of(signal: AbortSignal): object[];
  /** Where the runtime has no list to read, these hear of each call, so that one can be kept. */
  added?(signal: AbortSignal, listener: object, options: unknown): void;
  removed?(signal: AbortSignal, listener: object, options: unknown): void;
  /** Whether a listener without `once` would stay on this signal from `AbortSignal.any` after a timeout aborts it. */
  outlastTimeout?(signal: AbortSignal): boolean;
  /** Says what is wrong, if the private parts that `of` reads do not work for this realm's signals. */
  check?(realm: Realm): string | undefined;
}

/** A file is an absolute path on Node, and a URL without its query in a browser. */
export interface Files {
  cwd(): string;
  /** The file for a URL, or for a name in a stack trace. */
  fromUrl(url: string): string;
  toUrl(file: string): string;
  resolve(folder: string, name: string): string;
  /** With `/` as the separator. */
  relative(folder: string, file: string): string;
  isTrackers(file: string): boolean;
  exists(file: string): boolean;
  /** Nothing, if there is no such file. Where there is a `load`, it must have been awaited first. */
  read(file: string): string | undefined;
  load?(file: string): Promise<void>;
}

export interface Platform {
  /** An object that every copy of the package in this thread can reach. */
  home: object;
  /** Whether a task follows its own `await`s and timers. If not, tasks must run one at a time. */
  followsAsyncWork: boolean;
  createTaskStorage(): TaskStorage;
  listeners: ListenerLists;
  files: Files;
  /** A function that collects garbage, if that can be forced here. */
  findCollector(): (() => unknown) | undefined;
  /** Milliseconds since the process or page began. Like the timers below, it ignores a test's fake clock. */
  now(): number;
  /** Returns a function that cancels the timer. */
  startTimer(callback: () => void, ms: number): () => void;
  /** Waits for one turn of the event loop. */
  turn(): Promise<void>;
  /** Calls `callback` after `ms`, unless the process has nothing else to wait for. */
  inBackground?(callback: () => void, ms: number): void;
  /** Absent where the runtime cannot show work. */
  readonly work?: WorkWatcher;
  /** Offers `claim` each error that nothing has handled, until the function returned is called. One it takes is gone. */
  catchStrayErrors(claim: (error: unknown) => boolean): () => void;
  /** Calls `callback` as the process exits, when nothing can be waited for any more. */
  onExit?(callback: () => void): void;
  /** Shows a message to the user, without going through anything that an exit could cut off. */
  print(text: string): void;
  /** Under `abortlint run`, a function that replaces the text of a new file in that run's folder. */
  openRunFile?(extension: string): ((text: string) => void) | undefined;
}

export let platform: Platform;

export function usePlatform(chosen: Platform): void {
  platform = chosen;
}
