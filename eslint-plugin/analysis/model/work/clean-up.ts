// Does this code run after a failure or an abort, so that an abort must not stop it?
//
//   try { await work(); } finally { await here(); }   // clean-up

import { conventions } from '../../../known-apis/conventions.js';
import { guardsFrom, leaves, simplified } from '../../flow/guards.js';
import { chainedOn } from '../../flow/promises.js';
import { perKey, type Query } from '../../syntax/cache.js';
import { nodesOf } from '../../syntax/node-index.js';
import { resolve } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  enclosingFunction,
  functionName,
  isCall,
  isCallTo,
  isFunction,
  isLoop,
  isNamed,
  Kind,
  methodOf,
  nameOf,
  type Call,
  type Node,
  type NodeOf,
} from '../../syntax/tree.js';
import { mayMeanAborted } from '../aborts/abort-tests.js';
import { reactsWithin } from '../aborts/reactions.js';
import { holdsSignal } from '../signals/carriers.js';
import { isSignal } from '../signals/recognition.js';

/** Whether a test that comes out as `outcome` leaves no signal to heed: it may have aborted, or none was given. */
const rulesSignalOut = (source: Source, test: Node, outcome: boolean): boolean =>
  mayMeanAborted(source, test, outcome) ||
  guardsFrom(test, outcome)
    .map(simplified)
    .some((guard) => !guard.holds && nameOf(guard.test) !== undefined && holdsSignal(source, guard.test));

/** Whether a wait is for the abort itself: `once(signal, 'abort')`, `aborted(signal)`, or a promise made to that end. */
function waitsForAbort(source: Source, awaited: Node): boolean {
  const value = resolve(source, awaited);
  if (!isCall(value)) return false;
  const method = methodOf(value);
  if (method && isCall(method.object) && chainedOn(method.object)) return waitsForAbort(source, method.object);
  const [first] = value.arguments;
  if (!isFunction(first))
    return first !== undefined && isCallTo(value, conventions.abortWaiter) && isSignal(source, first);
  const calls = nodesOf(source, Kind.CallExpression, first);
  const [settle, ...others] = first.params.map(nameOf);
  return (
    others.length === 0 &&
    reactsWithin(source, first) &&
    calls.filter(({ callee }) => nameOf(callee) !== settle).length <= 1
  );
}

/** Whether an abort is a way to get past a statement, so that what follows is meant to run after one. */
function endsOnAbort(source: Source, statement: Node): boolean {
  if (statement.type === Kind.IfStatement) {
    const [ifTrue, ifFalse] = [leaves(statement.consequent), leaves(statement.alternate ?? undefined)];
    return ifTrue !== ifFalse && rulesSignalOut(source, statement.test, ifFalse);
  }
  if (statement.type === Kind.TryStatement) {
    const blocks = [statement.block, statement.handler?.body];
    return blocks.some((block) => block && !leaves(block) && abortedFrom(source, block) < Infinity);
  }
  if (statement.type === Kind.ExpressionStatement)
    return statement.expression.type === Kind.AwaitExpression && waitsForAbort(source, statement.expression.argument);
  if (!isLoop(statement)) return false;
  if ('test' in statement && statement.test && mayMeanAborted(source, statement.test, false)) return true;
  return nodesOf(source, Kind.BreakStatement, statement).some(({ parent }) => {
    const branch = parent.type === Kind.BlockStatement ? parent.parent : parent;
    return branch.type === Kind.IfStatement && mayMeanAborted(source, branch.test, true);
  });
}

/** The offset from which the statements of a block may run after an abort. */
const abortedFrom: Query<NodeOf<Kind.BlockStatement>, number> = perKey(
  Infinity,
  (source, block: NodeOf<Kind.BlockStatement>): number =>
    block.body.find((each) => endsOnAbort(source, each))?.range[1] ?? Infinity,
);

/** `retry` is the `catch` of something that is tried again. */
export type Aftermath = 'clean-up' | 'retry';

function isRetried(source: Source, handler: Node): boolean {
  const fn = enclosingFunction(handler);
  for (let above = handler.parent; above && above !== fn; above = above.parent) if (isLoop(above)) return true;
  const name = fn && functionName(fn);
  return (
    name !== undefined && nodesOf(source, Kind.CallExpression, handler).some((call) => nameOf(call.callee) === name)
  );
}

function aftermathEntered(source: Source, node: Node, parent: Node): Aftermath | undefined {
  const when = (holds: boolean): Aftermath | undefined => (holds ? 'clean-up' : undefined);
  switch (parent.type) {
    case Kind.TryStatement:
      return node === parent.handler && isRetried(source, node) ? 'retry' : when(node !== parent.block);
    case Kind.IfStatement:
    case Kind.ConditionalExpression:
      return when(node !== parent.test && rulesSignalOut(source, parent.test, node === parent.consequent));
    case Kind.LogicalExpression:
      return when(
        node === parent.right &&
          parent.operator !== '??' &&
          rulesSignalOut(source, parent.left, parent.operator === '&&'),
      );
    case Kind.BlockStatement:
      return when(node.range[0] >= abortedFrom(source, parent));
    default:
      return undefined;
  }
}

/** Whether a node runs, within its own function, after a failure or an abort. Where there is no signal, it is as good as clean-up. */
export const aftermathAt: Query<Node, Aftermath | undefined> = perKey(undefined, (source, node: Node) => {
  const { parent } = node;
  if (!parent || isFunction(parent)) return undefined;
  const outer = aftermathAt(source, parent);
  return outer === 'clean-up' ? outer : (aftermathEntered(source, node, parent) ?? outer);
});

/** Whether a function of this name undoes something, which an abort must not cut short. */
export const isTeardownName = (name = ''): boolean => conventions.teardown.test(name);

/** Whether a call only prints. */
export const isLogging = (call: Call): boolean =>
  [call.callee, methodOf(call)?.object].some((each) => each && isNamed(each, conventions.logger));
