// What settles a promise, and what is chained on it?
//
//   new Promise((resolve) => setTimeout(resolve, 10)).finally(cleanUp);   // `resolve` is passed to a timer

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import type { Source } from '../syntax/source.js';
import {
  callOf,
  isCallTo,
  isFunction,
  keyOf,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  parametersOf,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import { usesOf, usesOfNamed, type Use } from './uses.js';

/** Whether a call gives `{ promise, resolve, reject }`. */
export const isDeferred = (node: Node | undefined): node is Call =>
  (node?.type === Kind.CallExpression || node?.type === Kind.NewExpression) && isCallTo(node, conventions.deferred);

/** The uses of a promise's `resolve` or `reject`. `maker` is its executor, or the call that made a deferred. */
export function settlingUses(source: Source, maker: FunctionNode | Call, which: 'resolve' | 'reject'): Use[] {
  if (!isFunction(maker)) return usesOf(source, maker, [which]);
  const parameter = parametersOf(maker)[which === 'resolve' ? 0 : 1];
  return parameter?.type === Kind.Identifier ? usesOfNamed(source, parameter) : [];
}

/** The call of `then`, `catch` or `finally` on a promise. */
export function chainedOn(promise: Node): Call | undefined {
  const member = memberOn(promise);
  return member && platform.continuation.test(keyOf(member) ?? '') ? callOf(member) : undefined;
}

/** The uses of a promise and of those chained on it. */
export function promiseUses(source: Source, promise: Node): Use[] {
  const uses = usesOf(source, promise);
  const seen = new Set<Node>([promise]);
  for (const use of uses) {
    const next = use.kind === 'read' ? chainedOn(use.node) : undefined;
    if (next && !seen.has(next)) uses.push(...usesOf(source, next));
    if (next) seen.add(next);
  }
  return uses;
}

export function isRace(call: Call): boolean {
  const method = methodOf(call);
  if (method && platform.race.test(method.name)) return nameOf(method.object) !== 'AbortSignal';
  return (
    isCallTo(call, conventions.race) && call.arguments.length === 1 && call.arguments[0]?.type === Kind.ArrayExpression
  );
}
