// The platform for Node, Bun and Deno. Loading this file selects it.
import { AsyncLocalStorage } from 'node:async_hooks';
import fs from 'node:fs';
import path from 'node:path';
import { performance } from 'node:perf_hooks';
import * as timers from 'node:timers';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { ignoreErrors } from '../core/ignore-errors.js';
import { usePlatform, type Files } from '../core/platform.js';
import { nodeListeners } from './listeners.js';
import { catchStrayErrors } from './stray-errors.js';
import { workWatcher } from './work.js';

/** Set by `abortlint run` to the folder in which its processes leave their files. */
export const RUN_VARIABLE = 'ABORTLINT_RUN';

export const runFolder = (): string | undefined => process.env[RUN_VARIABLE] || undefined;

export const trackerFolder = path.join(__dirname, '..', path.sep);

// Taken at load, before a test can fake them.
const { setTimeout, clearTimeout, setImmediate } = timers;
const { existsSync, readFileSync, renameSync, writeFileSync, writeSync } = fs;
const now = performance.now.bind(performance);

/** Runs `callback` after `ms`, or on the next turn, unless the process has nothing else to wait for. */
export function inBackground(callback: () => void, ms?: number): void {
  (ms === undefined ? setImmediate(callback) : setTimeout(callback, ms)).unref();
}

const files: Files = {
  cwd: () => process.cwd(),
  fromUrl: (url) => (url.startsWith('file://') ? fileURLToPath(url) : url),
  toUrl: (file) => pathToFileURL(file).href,
  resolve: (folder, name) => path.resolve(folder, name),
  relative: (folder, file) => (path.isAbsolute(file) ? path.relative(folder, file) : file).replaceAll(path.sep, '/'),
  isTrackers: (file) => file.startsWith(trackerFolder),
  exists: existsSync,
  read: (file) => (existsSync(file) ? readFileSync(file, 'utf8') : undefined),
};

function exposeCollector(): (() => void) | undefined {
  const { Bun, gc } = globalThis as { Bun?: { gc(wait: boolean): void }; gc?: () => void };
  if (Bun) return Bun.gc.bind(Bun, true);
  if (gc) return gc;
  setFlagsFromString('--expose-gc');
  const exposed = runInNewContext('globalThis.gc') as (() => void) | undefined;
  // Left on, the flag would give a `gc` to each context that the program makes.
  setFlagsFromString('--no-expose-gc');
  return exposed;
}

let collector: (() => void) | undefined;

/** Writes at once and atomically, since the process may die at any moment and the file is read while it runs. */
export function openRunFile(extension: string): ((text: string) => void) | undefined {
  const folder = runFolder();
  if (folder === undefined) return undefined;
  // A process has files for each thread and adapter. Loading `node:crypto` for a name would slow every start.
  const file = path.join(folder, `${process.pid}-${now()}-${Math.random()}`);
  let written: string | undefined;
  return (text) => {
    if (text === written) return;
    ignoreErrors(() => {
      writeFileSync(file, text);
      renameSync(file, file + extension);
      written = text;
    });
  };
}

usePlatform({
  // A built-in module is the same in a test's sandbox as outside it, which `globalThis` and `process` are not.
  home: AsyncLocalStorage,
  followsAsyncWork: true,
  createTaskStorage: () => new AsyncLocalStorage(),
  listeners: nodeListeners,
  files,
  // The flag is shared by all threads, so another may switch it off between our two steps.
  findCollector: () => (collector ??= exposeCollector() ?? exposeCollector()),
  now,
  startTimer: (callback, ms) => clearTimeout.bind(undefined, setTimeout(callback, ms)),
  turn: () => new Promise((resolve) => setImmediate(resolve)),
  inBackground,
  get work() {
    return workWatcher(this.home);
  },
  catchStrayErrors,
  onExit: (callback) => void process.on('exit', callback),
  // Not through `process.stderr`, which a worker or an exit would not flush.
  print: (text) => void ignoreErrors(() => writeSync(2, `${text}\n`)),
  openRunFile,
});
