import type { Path } from '../paths.js';
import type { Registration } from '../registrations.js';
import type { Node } from '../syntax.js';

/** What a registration, or a call to a helper that registers, leaves to be undone. */
export interface Duty {
  kind: Registration['kind'] | 'helper';
  /** The call or assignment that gives rise to it. */
  node: Node;
  /** The expression that gives the signal, or holds it. For a helper that has a signal of its own, the callee. */
  signal: Node;
  signals: Path[];
  listener?: Node;
  options?: Node;
  /** The ways to undo it through the call's result: each is the keys that lead from there to a function to call. */
  undo: string[][];
  /** The result is itself a signal. */
  givesSignal?: boolean;
}
