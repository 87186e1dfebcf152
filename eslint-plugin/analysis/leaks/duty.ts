// The terms that the leak rules share. A duty is something that must be undone on every ending of an operation.
//
//   signal.addEventListener('abort', stop);   // a duty, which `removeEventListener` discharges

import type { Exit } from '../flow/control-flow.js';
import type { Registration } from '../model/aborts/registrations.js';
import type { Path } from '../syntax/paths.js';
import type { Node } from '../syntax/tree.js';

/** What a registration, a call to a helper that registers, or a timer that aborts a controller leaves to be undone. */
export interface Duty {
  kind: Registration['kind'] | 'helper' | 'timer';
  /** The call or assignment that gives rise to it. */
  node: Node;
  /** The expression that gives the signal, or holds it. For a timer, or a helper with a signal of its own, the callee. */
  signal: Node;
  signals: Path[];
  listener?: Node;
  options?: Node;
  /** The ways to undo it through the call's result: each is the keys that lead from there to a function to call. */
  undo: string[][];
  /** The result is itself a signal. */
  givesSignal?: boolean;
}

/** A way for an operation to end. */
export interface Ending {
  kind:
    | Exit<unknown>['kind']
    | 'resolve'
    | 'reject'
    /** Another arm of a race settles first. */
    | 'race'
    | 'round'
    /** A later call finds the same signal, and adds another listener. */
    | 'again'
    /** The object that a constructor makes is done with. */
    | 'instance'
    /** What the function returns is done with. */
    | 'result'
    | 'teardown'
    | 'timer'
    | 'close'
    /** The controller that the listener aborts is aborted by something else. */
    | 'stopped'
    | 'served'
    /** A flag is set, after which the listener has nothing to do. */
    | 'over'
    /** The work that the clean-up hangs on ends the other way. */
    | 'success'
    | 'failure'
    /** The operation had finished, and cleaned up, before the registration. */
    | 'early';
  node: Node;
}
