// Where a thread's findings go: to a file that `abortlint run` reads, or else to the terminal.
import { platform } from '../core/platform.js';
import type { Leak } from '../types.js';
import { isEstablished, lineOf, type RuntimeFinding } from './findings.js';
import { asText, formatFinding, formatLocation, WITHDRAWN } from './messages.js';

/** Takes all that stands so far, in place of what it was given before. `final` says that no more may come. */
export type Journal = (findings: RuntimeFinding[], final: boolean) => void;

export const JOURNAL_EXTENSION = '.json';

/** Nothing, unless this is a process of `abortlint run`. */
export function runJournal(): Journal | undefined {
  const write = platform.openRunFile?.(JOURNAL_EXTENSION);
  return (
    write &&
    ((findings) => {
      write(JSON.stringify(findings));
    })
  );
}

/** Prints each line once, and at the end takes back those that no longer stand. */
export function printingJournal(): Journal {
  const printed = new Map<string, Leak>();
  return (findings, final) => {
    for (const finding of findings) {
      const key = `${finding.severity} ${lineOf(finding.leak)}`;
      if (printed.has(key) || !(final || isEstablished(finding))) continue;
      printed.set(key, finding.leak);
      platform.print(`abortlint ${finding.severity}: ${formatFinding(finding)}`);
    }
    const standing = new Set(findings.map(({ leak }) => lineOf(leak)));
    for (const [key, leak] of final ? printed : []) {
      if (standing.has(lineOf(leak))) continue;
      printed.delete(key);
      platform.print(`abortlint note: ${asText(formatLocation(leak, platform.files.cwd()))}: ${WITHDRAWN}`);
    }
  };
}
