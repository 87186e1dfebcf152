// What is known of the place that a signal comes from.

import type { Located } from '../../syntax/source.js';
import type { Call } from '../../syntax/tree.js';

export type Maker =
  | { kind: 'controller'; made: Located<Call> }
  | { kind: 'timeout'; made: Located<Call> }
  /** A request's, a framework's, or one that other code which cannot be read makes for one call. It can abort. */
  | { kind: 'framework'; made: Located }
  /** A caller leaves an optional signal out. */
  | { kind: 'nothing' }
  /** Anything: it can abort, may have aborted, and lives for ever. */
  | { kind: 'unknown' }
  /** The same, for a function that the project is seen to call: from the users of its package, or by a way that is lost. */
  | { kind: 'users' };

export type SignalSource = Maker & {
  /** Whether one signal of this source can reach the place many times. */
  isRepeated: boolean;
  /** Whether the code that hands it on always aborts it when that work ends. */
  isAlwaysAborted?: boolean;
  /** Where the outermost caller hands it on. Nothing where the code that uses the signal has also made it. */
  handedOn?: Located;
};
