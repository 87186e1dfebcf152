// The error that fails a test or an assertion.
import type { Leak } from '../types.js';
import type { RuntimeFinding } from './findings.js';
import { formatFinding } from './messages.js';

/** A runner shows the code around an error's first frame, which should be the line at fault and not the tracker's. */
export function pointAt(error: Error, frames: string[] = []): void {
  if (frames.length > 0) error.stack = [`${error.name}: ${error.message}`, ...frames].join('\n');
}

const messageFor = (findings: RuntimeFinding[]): string =>
  ['Abort listeners were left behind.', ...findings.map(formatFinding)].join('\n\n');

export class LeakError extends Error {
  override name = 'LeakError';
  declare readonly leaks: Leak[];

  constructor(findings: RuntimeFinding[], message: string = messageFor(findings)) {
    super(message);
    // Not enumerable, or runners would print it all a second time.
    Object.defineProperty(this, 'leaks', { value: findings.map(({ leak }) => leak) });
    pointAt(this, findings[0]?.printedStack);
  }
}
