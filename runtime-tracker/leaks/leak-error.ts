import type { Leak } from '../types.js';
import { formatLeak } from './messages.js';

/** Fails a test or an assertion. */
export class LeakError extends Error {
  override name = 'LeakError';
  declare readonly leaks: Leak[];

  constructor(leaks: Leak[], heading = 'Abort listeners were left behind.') {
    super([heading, ...leaks.map((leak) => formatLeak(leak))].join('\n\n'));
    // Not enumerable, or runners would print it all a second time.
    Object.defineProperty(this, 'leaks', { value: leaks });
  }
}
