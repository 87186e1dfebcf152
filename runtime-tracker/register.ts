import fs from 'node:fs';
import path from 'node:path';
import { ignoreErrors } from './core/ignore-errors.js';
import { installTracker } from './core/tracker.js';
import {
  fileJournal,
  OBSERVED_FILE,
  printingJournal,
  runFolder,
  SETTINGS_FILE,
  type Journal,
} from './leaks/journal.js';
import { readSettings, type Settings } from './leaks/settings.js';
import { watchExit, watchStopSignals } from './process/shutdown.js';
import { Monitor } from './process/monitor.js';
import { watchRequests } from './process/requests.js';

function watchProcess(settings: Settings, journal: Journal): void {
  const { tasks, ledger } = installTracker().tracker;
  if (ledger.observer) return;
  const monitor: Monitor = new Monitor(
    settings,
    journal,
    watchStopSignals(() => {
      monitor.conclude('cut-short');
    }),
  );
  ledger.observer = monitor;
  watchRequests(tasks, (suspects) => {
    monitor.requestEnded(suspects);
  });
  watchExit(monitor);
}

const folder = runFolder();
if (folder === undefined) watchProcess(readSettings(), printingJournal());
else {
  // This process did not ask to be tracked, and may have outlived the run. It must start all the same.
  ignoreErrors(() => {
    const settings = JSON.parse(fs.readFileSync(path.join(folder, SETTINGS_FILE), 'utf8')) as Settings;
    watchProcess(settings, fileJournal(folder));
    fs.appendFileSync(path.join(folder, OBSERVED_FILE), `${process.pid}\n`);
  });
}
