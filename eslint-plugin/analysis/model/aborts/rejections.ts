// Can a promise reject for some reason other than an abort?
//
//   await new Promise((resolve) => setTimeout(resolve, 10));   // no

import { conventions } from '../../../known-apis/conventions.js';
import { promiseExecutedBy } from '../../flow/callers.js';
import { exitsOf } from '../../flow/control-flow.js';
import { settlingUses } from '../../flow/promises.js';
import { functionsOf, possibleValues } from '../../flow/values.js';
import { perKey, type Query } from '../../syntax/cache.js';
import { globalOf } from '../../syntax/imports.js';
import { nodesOf, returnedBy } from '../../syntax/node-index.js';
import { resolve, rootNode } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  isCall,
  isCallTo,
  isFunction,
  Kind,
  methodOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { answersAbort } from './registrations.js';

const functionMayReject: Query<FunctionNode, boolean> = perKey(true, (source, fn: FunctionNode): boolean => {
  const exits = exitsOf(fn, true, {
    join: (state) => state,
    after: (_, state) => state,
    mayThrow: (node) => waitMayReject(source, node),
  });
  return (
    exits.some(({ kind }) => kind === 'throw' || kind === 'await') ||
    returnedBy(source, fn).some((value) => mayReject(source, value))
  );
});

function callMayReject(source: Source, call: Call): boolean {
  const [first, second] = call.arguments;
  const executor = first && unwrap(first);
  if (isFunction(executor) && promiseExecutedBy(executor)) {
    return settlingUses(source, executor, 'reject').some((use) => !answersAbort(source, use));
  }
  const name = globalOf(source, call.callee);
  if (name === 'Promise.allSettled') return false;
  if (name === 'Promise.resolve') return first !== undefined && mayReject(source, first);
  const list = name?.startsWith('Promise.') && first ? resolve(source, first) : undefined;
  if (list?.type === Kind.ArrayExpression) return list.elements.some((each) => each && mayReject(source, each));

  const method = methodOf(call)?.name;
  const handler = method === 'catch' ? first : method === 'then' ? second : undefined;
  if (handler) return functionsOf(source, handler).some((fn) => nodesOf(source, Kind.ThrowStatement, fn).length > 0);
  const local = functionsOf(source, call.callee);
  return local.length > 0
    ? local.some((fn) => functionMayReject(source, fn))
    : !isCallTo(call, conventions.neverRejects);
}

const plainValues = new Set([
  Kind.Literal,
  Kind.TemplateLiteral,
  Kind.ObjectExpression,
  Kind.ArrayExpression,
  Kind.AwaitExpression,
  Kind.UnaryExpression,
]);

/** Whether a value may be a promise that rejects for some reason other than an abort. */
export const mayReject: Query<Node, boolean> = perKey(true, (source, expression: Node): boolean =>
  possibleValues(source, expression).some((path) => {
    const node = path.keys.length === 0 ? rootNode(path) : undefined;
    if (!node) return path.root !== 'undefined';
    return isCall(node) ? callMayReject(source, node) : !plainValues.has(node.type);
  }),
);

/** For a flow's `mayThrow`. */
export const waitMayReject = (source: Source, node: Node): boolean =>
  node.type !== Kind.AwaitExpression || mayReject(source, node.argument);
