// The function whose signal a repair uses, and who can abort that signal.

import type { Slot } from '../../analysis/model/signals/checked-types.js';
import type { Given } from '../../analysis/model/signals/parameters.js';
import { maySet } from '../../analysis/model/work/signal-takers.js';
import type { Source } from '../../analysis/syntax/source.js';
import { isNullish, Kind, type Call, type FunctionNode, type Node } from '../../analysis/syntax/tree.js';

export interface Operation {
  source: Source;
  fn: FunctionNode;
  /** How to write `signal.` or `signal?.` at a place in it. Nothing where the signal is hidden there. */
  signalAt(place: Node): string | undefined;
  /**
   * Who may abort the signal. A `caller` that gives one expects a rejection. With a signal of the function `itself`, no
   * caller does. Where the `repair` adds the parameter, no present caller can abort.
   */
  signalFrom: 'caller' | 'itself' | 'repair';
  /** Where a caller puts the signal, if that is known. */
  slot?: Slot;
  /** The text of the signal, where the call has another too. A test for an abort is then about that other one. */
  ownSignal?: string;
  /** The work ends by itself before long, so it may lose a race. A wait for an event, or a deadline, may not. */
  isRequest?: boolean;
  /** The functions that run on the abort, and stop what they mention. */
  listeners?: FunctionNode[];
  /** The file of the finding, where that is another. */
  from?: Source;
}

/** An operation in which the repair writes nothing. */
export const operationWith = (source: Source, { fn, kind, slot }: Given): Operation => ({
  source,
  fn,
  slot,
  signalFrom: kind === 'field' || kind === 'local' ? 'itself' : 'caller',
  signalAt: () => undefined,
});

/** Whether a call of the operation's function shows that it gives no signal, and so sees no abort. */
export function givesNoSignal({ slot, signalFrom }: Operation, source: Source, call: Call): boolean {
  if (!slot || signalFrom !== 'caller' || call.arguments.some(({ type }) => type === Kind.SpreadElement)) return false;
  const given = call.arguments[slot.index];
  return !given || isNullish(given) || (slot.key !== undefined && !maySet(source, given, [slot.key]));
}
