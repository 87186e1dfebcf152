// abortlint's own errors, warnings and notes.
import { paintFor } from './colour.js';
import { printable } from './printable.js';

const styles = { error: 'red', warning: 'yellow', note: 'cyan' } as const;

/** Says one line about the job itself, on standard error, where it cannot spoil a report. */
export function tell(level: keyof typeof styles, message: string): void {
  process.stderr.write(`abortlint: ${paintFor(process.stderr)(styles[level], level)}: ${printable(message)}\n`);
}
