// The public types of `abortlint/runtime`.

export interface Location {
  /** An absolute path, unless the code has no file. In a browser, a URL. */
  file: string;
  /** From 1. */
  line: number;
  /** From 1. */
  column: number;
}

/** Describes listeners that are meant to stay, or work that is meant to go on. It must match each key that is given. */
export interface AcceptedLeak {
  /** A file or a folder, absolute or relative to package.json. */
  file?: string;
  /** The dependency that adds the listener. */
  package?: string;
  function?: string;
  /** The function, or else the file, that calls the one which adds the listener. */
  caller?: string;
  /** A note for readers. */
  reason?: string;
}

/** The listeners that one line has left behind. Its location is that line. */
export interface Leak extends Location {
  verdict: 'leaked' | 'latent' | 'pile-up';
  count: number;
  /** The names of the first few tasks that left one. */
  tasks: string[];
  /** The source-mapped stack of one registration, a frame an entry. */
  stack: string[];
  /** Absent if the signal is older than the tracker, or the runtime made it. */
  signalMadeAt?: Location;
  /** The dependency that `file` belongs to. */
  package?: string;
  /** For a line in a dependency, the user's line that called it. */
  calledFrom?: Location;
  /** The module of Node that added the listeners, for work that this line started. */
  addedBy?: string;
  /** The entry that would accept this leak. */
  acceptWith: AcceptedLeak;
}

/** One way in which a function fails to stop. The error of `assertAbortable` lists them as `problems`. */
export interface Problem {
  kind: 'late' | 'running' | 'restarted' | 'unhandled' | 'timer' | 'wrong-error' | 'listener';
  /** When the function was aborted, and what followed. */
  message: string;
  /** The line that started the work, added the listener or made the error, or else the call of `assertAbortable`. */
  file: string;
  line: number;
}
