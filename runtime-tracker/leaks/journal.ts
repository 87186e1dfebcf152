import fs from 'node:fs';
import path from 'node:path';
import { now } from '../core/clock.js';
import { ignoreErrors } from '../core/ignore-errors.js';
import { lineOf } from './leak.js';
import { formatLeak } from './messages.js';
import { isEstablished, type RuntimeFinding } from './findings.js';

/** Set by `abortlint run` to the folder in which its processes leave their journals. */
export const RUN_VARIABLE = 'ABORTLINT_RUN';
/** In that folder: the settings of the run, and the ids of the processes tracked, one a line. */
export const SETTINGS_FILE = 'settings';
export const OBSERVED_FILE = 'observed';

/** Takes all that stands so far, in place of what it was given before. `final` says that no more may come. */
export type Journal = (findings: RuntimeFinding[], final: boolean) => void;

export const runFolder = (): string | undefined => process.env[RUN_VARIABLE] || undefined;

/** Writes at once and atomically, since the process may die at any moment and the file is read while it runs. */
export function fileJournal(folder: string): Journal {
  // A process has a journal for each thread and adapter. Loading `node:crypto` for a name would slow every start.
  const file = path.join(folder, `${process.pid}-${now()}-${Math.random()}`);
  const { writeFileSync, renameSync } = fs;
  let written: string | undefined;
  return (findings) => {
    const text = JSON.stringify(findings);
    if (text === written) return;
    ignoreErrors(() => {
      writeFileSync(file, text);
      renameSync(file, `${file}.json`);
      written = text;
    });
  };
}

/** Prints each line once. It bypasses `process.stderr`, which a worker or an exit would not flush. */
export function printingJournal(): Journal {
  const printed = new Set<string>();
  return (findings, final) => {
    for (const finding of findings) {
      const { leak, severity, cause } = finding;
      const key = `${severity} ${lineOf(leak)}`;
      if (printed.has(key) || !(final || isEstablished(finding))) continue;
      printed.add(key);
      ignoreErrors(() => fs.writeSync(2, `abortlint ${severity}: ${formatLeak(leak, cause)}\n`));
    }
  };
}
