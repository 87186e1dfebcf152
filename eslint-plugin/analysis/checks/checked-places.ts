// At which places of a function has a signal been checked since the last wait?
//
//   signal.throwIfAborted(); here(); await connect(); notHere();

import { bisect } from '../../lists.js';
import { exitsOf } from '../flow/control-flow.js';
import { perKey } from '../syntax/cache.js';
import { byPosition } from '../syntax/node-index.js';
import {
  ancestors,
  contains,
  isCall,
  isFunction,
  Kind,
  suspends,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import type { SourceSignal } from './source-signals.js';
import { checkedBy, clearedBy } from './what-checks.js';

/** How one place of a function stands toward a signal. */
export type Cover =
  | { kind: 'checked' }
  /** Some path comes from the start of the function with no check, but none has waited. */
  | { kind: 'as-entered' }
  | { kind: 'stale'; since: Node };

export interface CheckedPlaces {
  /** `node` is a call or an assignment of the function. */
  at(node: Node, subject: SourceSignal): Cover;
  checksAnywhere(subject: SourceSignal): boolean;
}

/** Sets of subjects, a bit each, so that a join costs little however many signals a function has. */
interface State {
  checked: bigint;
  /** Checked, or not waited on since the function began. */
  fresh: bigint;
  /** The last in the text of the waits that some path has come through most recently. */
  wait?: Node;
}

const resumesAt = (node: Node): number => (node.type === Kind.ForOfStatement ? node.right : node).range[1];

const branching = new Set([Kind.IfStatement, Kind.ConditionalExpression, Kind.SwitchStatement, Kind.TryStatement]);

/** The first of `checks` that can run after `node` with no jump back: not one in another arm of a branch. */
function nextCheck(checks: Node[], node: Node): Node | undefined {
  let passed = node;
  for (const above of ancestors(node)) {
    if (above.type === Kind.ReturnStatement || isFunction(above)) break;
    const from = passed.range[1];
    const check = checks[bisect(checks, ({ range }) => range[0] >= from)];
    const isOtherArm = branching.has(above.type) && !('test' in above && above.test === passed);
    if (check && contains(above, check) && !isOtherArm) return check;
    passed = above;
  }
  return undefined;
}

/** Where in a function each signal has been checked. A check holds until the function next waits. */
export const checkedPlacesIn = perKey(undefined, (source, fn: FunctionNode): CheckedPlaces | undefined => {
  // Bit 0 stands for every subject that the function never checks.
  const bits = new Map<SourceSignal, bigint>();
  const checkSets = new Map<SourceSignal, Set<Node>>();
  const states = new Map<Node, State>();
  const waitSet = new Set<Node>();

  function join(a: State, b: State): State {
    const [checked, fresh] = [a.checked & b.checked, a.fresh & b.fresh];
    // The wait worth naming is one after which some signal has gone unchecked.
    const isBetter =
      b.wait &&
      (!a.wait ||
        (checked !== a.checked ? checked === b.checked : checked === b.checked && b.wait.range[0] > a.wait.range[0]));
    const wait = isBetter ? b.wait : a.wait;
    return checked === a.checked && fresh === a.fresh && wait === a.wait ? a : { checked, fresh, wait };
  }

  function withChecked(state: State, subjects: SourceSignal[]): State {
    return subjects.reduce(({ checked, fresh, wait }, subject) => {
      const bit = bits.get(subject) ?? 2n << BigInt(bits.size);
      bits.set(subject, bit);
      return { checked: checked | bit, fresh: fresh | bit, wait };
    }, state);
  }

  exitsOf<State>(
    fn,
    { checked: 0n, fresh: -1n },
    {
      join,
      assume: (test, holds, state) => withChecked(state, clearedBy(source, test, holds)),
      after(node, state) {
        if (isCall(node) || node.type === Kind.AssignmentExpression)
          states.set(node, join(states.get(node) ?? state, state));
        const subjects = checkedBy(source, node);
        for (const subject of subjects) checkSets.set(subject, (checkSets.get(subject) ?? new Set()).add(node));
        if (suspends(node)) waitSet.add(node);
        return withChecked(suspends(node) ? { checked: 0n, fresh: 0n, wait: node } : state, subjects);
      },
    },
  );

  const waits = [...waitSet].sort((a, b) => resumesAt(a) - resumesAt(b));
  const checks = new Map(Array.from(checkSets, ([subject, nodes]) => [subject, [...nodes].sort(byPosition)]));

  return {
    checksAnywhere: (subject) => checks.has(subject),
    at(node, subject) {
      const state = states.get(node);
      const bit = bits.get(subject) ?? 1n;
      if (!state || state.checked & bit) return { kind: 'checked' };

      const next = waits[bisect(waits, (wait) => resumesAt(wait) >= node.range[1])];
      const check = nextCheck(checks.get(subject) ?? [], node);
      if (check && (!next || check.range[0] < resumesAt(next))) return { kind: 'checked' };
      const since = state.wait;
      return state.fresh & bit || !since ? { kind: 'as-entered' } : { kind: 'stale', since };
    },
  };
});
