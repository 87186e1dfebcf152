// What does a listener act on when the abort comes?
//
//   signal.addEventListener('abort', () => { clearTimeout(timer); socket.destroy(); });   // `timer` and `socket`

import { functionsOf } from '../../analysis/flow/values.js';
import type { Duty } from '../../analysis/leaks/duty.js';
import { natureOf } from '../../analysis/model/signals/recognition.js';
import { isLogging } from '../../analysis/model/work/clean-up.js';
import { variableOf, type Variable } from '../../analysis/syntax/bindings.js';
import { nodesOf } from '../../analysis/syntax/node-index.js';
import { pathOf, type Path } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import {
  callTaking,
  contains,
  isCall,
  isCallTo,
  isFunction,
  Kind,
  methodOf,
  nameOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import { platform } from '../../known-apis/platform.js';
import { functionsRunBy, settlerOf } from './settlers.js';

/** A listener, or the call of a helper that listens. */
type Listening = Pick<Duty, 'node' | 'listener' | 'signals'>;

export interface Target {
  node: Node;
  path: Path;
  /** The variable that the listener reaches it through. */
  variable?: Variable;
  /** The method or function that is called on it. Nothing where it is only assigned to. */
  verb?: string;
}

function targetAt(source: Source, expression: Node, verb?: string): Target {
  const node = unwrap(expression);
  let base = node;
  while (base.type === Kind.MemberExpression) base = unwrap(base.object);
  const variable = base.type === Kind.Identifier ? variableOf(source, base) : undefined;
  // A flag is the variable itself, and not the value that it starts with.
  const path = verb === undefined && variable && base === node ? { root: variable, keys: [] } : pathOf(source, node);
  return { node, path, variable, verb };
}

/** An argument that may be a thing to stop, and is not the signal, its reason or a value that is made on the spot. */
function isThing(source: Source, duty: Listening, argument: Node): boolean {
  const node = unwrap(argument);
  if (node.type !== Kind.Identifier && node.type !== Kind.MemberExpression) return false;
  const { root } = pathOf(source, node);
  const isOfSignal =
    natureOf(source, node) === 'signal' ||
    (nameOf(node) === 'reason' && duty.signals.some((signal) => signal.root === root));
  return !isOfSignal && root !== 'undefined';
}

function targetsOfCall(source: Source, duty: Listening, call: Call): Target[] {
  const [method, verb] = [methodOf(call), nameOf(call.callee) ?? ''];
  const taker = callTaking(call);
  const makesValue = (taker && !isCallTo(taker, platform.continuation)) ?? call.parent.type === Kind.ThrowStatement;
  if (makesValue || isLogging(call) || isCallTo(call, platform.continuation)) return [];
  if (method && (natureOf(source, method.object) === 'signal' || platform.pureGlobal.test(nameOf(method.object) ?? '')))
    return [];
  if (settlerOf(source, call.callee)) return [targetAt(source, call.callee, verb)];
  const things = call.arguments
    .filter((each) => isThing(source, duty, each))
    .map((each) => targetAt(source, each, verb));
  // The calls within a function of this file are looked at in their turn.
  if (functionsOf(source, call.callee).length > 0) return things;
  if (method && typeof pathOf(source, method.object).root !== 'string') return [targetAt(source, method.object, verb)];
  const callee = targetAt(source, call.callee, verb);
  const isValue = callee.variable && isFunction(callee.variable.scope.variableScope.block);
  return things.length > 0 && !isValue ? things : [callee];
}

/** The functions that run on abort: the listener, or those that a helper is given. */
export const functionsOnAbort = (source: Source, duty: Listening): FunctionNode[] =>
  givenTo(duty).flatMap((each) => functionsRunBy(source, each));

const givenTo = ({ listener, node }: Listening): Node[] => (listener ? [listener] : isCall(node) ? node.arguments : []);

export function targetsOf(source: Source, duty: Listening): Target[] {
  const functions = functionsOnAbort(source, duty);
  const unread = givenTo(duty).flatMap((each): Target[] => {
    const node = unwrap(each);
    const bound = isCall(node) && nameOf(node.callee) === 'bind' ? (methodOf(node)?.object ?? node) : node;
    if (functionsOf(source, node).length > 0 || (!duty.listener && !isThing(source, duty, bound))) return [];
    const isMethod = bound.type === Kind.MemberExpression && !settlerOf(source, bound) && duty.listener;
    return [targetAt(source, isMethod ? bound.object : bound, nameOf(bound) ?? '')];
  });
  const targets = functions.flatMap((fn) => [
    ...nodesOf(source, Kind.CallExpression, fn).flatMap((call) => targetsOfCall(source, duty, call)),
    ...nodesOf(source, Kind.AssignmentExpression, fn).map(({ left }) => targetAt(source, left)),
    ...nodesOf(source, Kind.UpdateExpression, fn).map(({ argument }) => targetAt(source, argument)),
  ]);
  const isOwn = ({ path: { root } }: Target): boolean => {
    const origin = typeof root === 'string' ? undefined : 'defs' in root ? root.identifiers[0] : root;
    return origin !== undefined && !isCall(origin) && functions.some((fn) => contains(fn, origin));
  };
  return [...unread, ...targets.filter((target) => !isOwn(target))];
}
