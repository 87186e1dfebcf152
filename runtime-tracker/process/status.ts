// Tells `abortlint run` how much a thread has seen, and what has kept it from seeing more.
import { inBackground, openRunFile } from '../node/platform.js';
import type { RunnerId } from '../runners/supported.js';
import { isLauncher, runnerOfThread } from './entry-script.js';

export const STATUS_EXTENSION = '.status';
/** Set for a package script that replaces NODE_OPTIONS, to its text. A process that has it was tracked all the same. */
export const SCRIPT_VARIABLE = 'ABORTLINT_SCRIPT';

export interface Status {
  pid: number;
  /** It only starts other programs, as npm does. */
  isLauncher: boolean;
  runner: RunnerId | undefined;
  tests: number;
  requests: number;
  listeners: number;
  /** Why this thread, or a process that it started, could not be tracked. */
  problems: string[];
  /** The scripts that it has started, and the one that it runs under, of those that replace NODE_OPTIONS. */
  startedScripts: string[];
  script: string | undefined;
}

/** Small counts are written as they change, since a thread may be killed at any moment. */
const EXACT_UP_TO = 10;
const WRITE_MS = 250;

export class StatusFile {
  readonly status: Status = {
    pid: process.pid,
    isLauncher: isLauncher(),
    runner: runnerOfThread(),
    tests: 0,
    requests: 0,
    listeners: 0,
    problems: [],
    startedScripts: [],
    script: process.env[SCRIPT_VARIABLE],
  };
  readonly #write = openRunFile(STATUS_EXTENSION);
  #isWriteDue = false;

  write(): void {
    this.#isWriteDue = false;
    this.#write?.(JSON.stringify(this.status));
  }

  note(list: 'problems' | 'startedScripts', text: string): void {
    if (!this.status[list].includes(text)) this.status[list].push(text);
    this.write();
  }

  count(kind: 'tests' | 'requests' | 'listeners'): void {
    if (++this.status[kind] <= EXACT_UP_TO || kind === 'tests') this.write();
    else if (!this.#isWriteDue) {
      this.#isWriteDue = true;
      inBackground(this.write.bind(this), WRITE_MS);
    }
  }
}
