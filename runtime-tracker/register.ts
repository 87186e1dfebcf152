// `abortlint/register`: tracks the whole thread that loads it. `abortlint run` preloads it in every process.
import fs from 'node:fs';
import path from 'node:path';
import { ignoreErrors } from './core/ignore-errors.js';
import { platform } from './core/platform.js';
import { blindError, installTracker } from './core/tracker.js';
import { printingJournal, runJournal } from './leaks/journal.js';
import { readSettings, type Settings } from './leaks/settings.js';
import { runFolder } from './node/platform.js';
import { watchRequests } from './node/requests.js';
import { watchChildren } from './process/children.js';
import { Monitor } from './process/monitor.js';
import { SETTINGS_FILE } from './process/preload.js';
import { watchExit, watchStopSignals } from './process/shutdown.js';
import { StatusFile } from './process/status.js';

/** Node freezes them after the preloads, so all looks well until the first listener is added. */
const freezesIntrinsics = (): boolean =>
  [...process.execArgv, ...(process.env.NODE_OPTIONS ?? '').split(' ')].includes('--frozen-intrinsics');

/** Returns false if another copy of the package is watching this thread already. */
function watchThread(settings: Settings, onBlind: (error: Error) => void, statusFile?: StatusFile): boolean {
  if (freezesIntrinsics()) throw blindError('--frozen-intrinsics keeps stack traces from being read. Run without it');
  const { tracker } = installTracker();
  const { ledger } = tracker;
  if (ledger.observer) return false;
  const onStake = watchStopSignals((stage) => {
    statusFile?.write();
    monitor.conclude(stage);
  });
  const monitor = new Monitor(settings, tracker.vigil, runJournal() ?? printingJournal(), onStake);
  ledger.observer = monitor;
  ledger.onSeen = statusFile?.count.bind(statusFile);
  ledger.onBlind = (reason) => {
    onBlind(blindError(reason));
  };
  watchRequests(tracker);
  watchExit(monitor);
  return true;
}

/** This process did not ask to be tracked, so it must start whatever goes wrong. The run is told instead. */
function joinRun(folder: string): void {
  const statusFile = new StatusFile();
  const onBlind = ({ message }: Error): void => {
    statusFile.note('problems', `${path.basename(process.argv[1] ?? 'node')}: ${message}`);
  };
  try {
    // The folder is gone if this process has outlived the run.
    const settings = JSON.parse(fs.readFileSync(path.join(folder, SETTINGS_FILE), 'utf8')) as Settings;
    fs.accessSync(folder, fs.constants.W_OK);
    if (!watchThread(settings, onBlind, statusFile)) return;
    watchChildren(folder, statusFile);
    process.on('exit', statusFile.write.bind(statusFile));
    statusFile.write();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) onBlind(error as Error);
    else if (code !== 'ENOENT') platform.print(`abortlint error: This process is not tracked: ${String(error)}`);
  }
}

const folder = runFolder();
if (folder === undefined) {
  watchThread(readSettings(), ({ message }) => {
    platform.print(`abortlint error: ${message}`);
  });
} else {
  ignoreErrors(() => {
    joinRun(folder);
  });
}
