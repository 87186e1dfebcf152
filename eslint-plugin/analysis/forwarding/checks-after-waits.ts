// Is the signal checked after this wait, before anything else happens?
//
//   await queue.next(); signal.throwIfAborted(); send();   // yes

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { exitsOf } from '../flow/control-flow.js';
import { isGivenSignal } from '../model/signals/carriers.js';
import { checkingKeys, isSignal } from '../model/signals/recognition.js';
import { aftermathAt } from '../model/work/clean-up.js';
import { variableOf } from '../syntax/bindings.js';
import { perKey, type Query } from '../syntax/cache.js';
import { globalOf } from '../syntax/imports.js';
import { nodesOf } from '../syntax/node-index.js';
import type { Source } from '../syntax/source.js';
import {
  ancestors,
  enclosingFunction,
  isCall,
  isCallTo,
  isFunction,
  isLoop,
  keyOf,
  Kind,
  methodOf,
  nameOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';

/** A look at `aborted`, by the code itself or by a helper that is there for that. */
function isPlainCheck(source: Source, node: Node): boolean {
  if (node.type === Kind.MemberExpression)
    return checkingKeys.includes(keyOf(node) ?? '') && isSignal(source, node.object);
  return isCall(node) && isCallTo(node, conventions.abortChecker);
}

/** A call that has the signal refuses to start after an abort, so it is as good as a look at `aborted`. */
const isCheck = (source: Source, node: Node): boolean =>
  isPlainCheck(source, node) ||
  (isCall(node) && !nameOf(node.callee)?.endsWith('EventListener') && isGivenSignal(source, node));

/** Whether some code checks the signal, or passes it on. */
export const isCheckedWithin = (source: Source, outer: Node): boolean =>
  [Kind.MemberExpression, Kind.CallExpression].some((kind) =>
    nodesOf(source, kind, outer).some((each) => isCheck(source, each)),
  );

/** Whether the statement after a node looks at `aborted`, or the loop around it does so in each round. */
export function isCheckedSoonAfter(source: Source, node: Node): boolean {
  const around = [...ancestors(node)];
  const own = around.slice(0, around.findIndex(isFunction));
  const block = own.find((above) => above.type === Kind.BlockStatement || isLoop(above));
  const statements = block?.type === Kind.BlockStatement ? block.body : [];
  const next = statements.find(({ range }) => range[0] >= node.range[1]);
  return [next?.type === Kind.IfStatement ? next.test : next, own.find(isLoop)].some(
    (place) =>
      place &&
      [Kind.MemberExpression, Kind.CallExpression].some((kind) =>
        nodesOf(source, kind, place).some((each) => isPlainCheck(source, each)),
      ),
  );
}

/** Whether a node is worked out only to be handed to a call that checks. */
const feedsCheck: Query<Node, boolean> = perKey(false, (source, { parent }: Node): boolean => {
  if (!parent || isFunction(parent) || parent.type === Kind.AwaitExpression || parent.type.endsWith('Statement'))
    return false;
  return (isCall(parent) && isCheck(source, parent)) || feedsCheck(source, parent);
});

const isPure = (source: Source, call: Call): boolean =>
  platform.pureGlobal.test(globalOf(source, call.callee) ?? '') ||
  conventions.pureMethod.test(methodOf(call)?.name ?? '') ||
  isCallTo(call, conventions.predicate);

/** Whether evaluating a node does something that can be seen from outside the function. */
function hasSideEffect(source: Source, node: Node): boolean {
  if (isCall(node))
    return !(isPure(source, node) && node.parent.type !== Kind.AwaitExpression) && !feedsCheck(source, node);
  if (node.type !== Kind.AssignmentExpression) return node.type === Kind.YieldExpression;
  const target = unwrap(node.left);
  if (target.type !== Kind.Identifier) return target.type === Kind.MemberExpression;
  return variableOf(source, target)?.scope.variableScope.block !== enclosingFunction(node);
}

/**
 * Those of a function's waits after which an effect can come before any check of the signal, or no check comes at all.
 * A wait is an `await`, or a `for await`, which waits before each round.
 */
export function uncheckedAmong(source: Source, fn: FunctionNode, waits: Node[]): Node[] {
  // A state is the set of the waits that have had no check yet, one bit each.
  const bits = new Map(waits.map((wait, index) => [wait, 1n << BigInt(index)]));
  const bitOf = (node: Node): bigint => bits.get(node) ?? 0n;
  const loops = waits.reduce((all, wait) => (wait.type === Kind.ForOfStatement ? all | bitOf(wait) : all), 0n);
  const loopsAround: Query<Node, bigint> = perKey(0n, (_, node: Node): bigint =>
    node === fn || !node.parent ? 0n : (loops & bitOf(node)) | loopsAround(source, node.parent),
  );
  const lessEndedLoops = (pending: bigint, at: Node): bigint => pending & (~loops | loopsAround(source, at));
  let [reached, checked, exposed] = [0n, 0n, 0n];

  exitsOf(fn, 0n, {
    from: Math.min(...waits.map(({ range }) => range[0])),
    join: (a, b) => a | b,
    // A wait that has failed needs no check.
    mayThrow: isCall,
    after(node, before) {
      const own = bitOf(node);
      reached |= own;
      if (before === 0n) return own;
      if (isCheck(source, node)) {
        checked |= lessEndedLoops(before, node);
        return 0n;
      }
      // To wait again is to go on as if nothing had happened.
      if (own === 0n && (!hasSideEffect(source, node) || aftermathAt(source, node))) return before;
      exposed |= lessEndedLoops(before, node);
      return own;
    },
  });
  return waits.filter((wait) => (bitOf(wait) & (exposed | (reached & ~checked))) !== 0n);
}
