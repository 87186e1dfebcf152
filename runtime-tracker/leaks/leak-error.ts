// The error that fails a test or an assertion.
import type { Leak } from '../types.js';
import type { RuntimeFinding } from './findings.js';
import { formatFinding } from './messages.js';

export class LeakError extends Error {
  override name = 'LeakError';
  declare readonly leaks: Leak[];

  constructor(findings: RuntimeFinding[], heading = 'Abort listeners were left behind.') {
    super([heading, ...findings.map(formatFinding)].join('\n\n'));
    // Not enumerable, or runners would print it all a second time.
    Object.defineProperty(this, 'leaks', { value: findings.map(({ leak }) => leak) });
    // A runner shows the code around an error's first frame, which should be the line that leaks and not this one.
    const frames = findings[0]?.printedStack ?? [];
    if (frames.length > 0) this.stack = [`${this.name}: ${this.message}`, ...frames].join('\n');
  }
}
