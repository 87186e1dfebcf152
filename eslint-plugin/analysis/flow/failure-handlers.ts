// What handles the failure of a call?
//
//   try { await fetch(url); } catch (error) {}   // the `catch`
//   fetch(url).then(read).catch(report);         // `report`

import { platform } from '../../known-apis/platform.js';
import { variableOf, type Variable } from '../syntax/bindings.js';
import { callsMatching, nodesOf } from '../syntax/node-index.js';
import type { Source } from '../syntax/source.js';
import {
  ancestors,
  contains,
  isCall,
  isCallTo,
  isFunction,
  Kind,
  methodOf,
  nameOf,
  type Call,
  type FunctionNode,
  type Node,
  type NodeOf,
} from '../syntax/tree.js';
import { chainedOn } from './promises.js';
import { usesOf } from './uses.js';
import { functionsOf } from './values.js';

export type Handler =
  | { kind: 'clause'; node: NodeOf<Kind.CatchClause> }
  /** `node` is the call of `catch` or `then`. */
  | { kind: 'callback'; node: Call; fn: FunctionNode };

/** The `catch` that a throw at a node comes to, in the same function. */
export function clauseAround(node: Node): Handler | undefined {
  for (const above of ancestors(node)) {
    if (isFunction(above)) break;
    if (above.type === Kind.TryStatement && above.handler && contains(above.block, node))
      return { kind: 'clause', node: above.handler };
  }
  return undefined;
}

/** The first handler, in the same function, that a rejection of `promise` comes to. */
export function handlerOf(source: Source, promise: Node): Handler | undefined {
  const next = chainedOn(promise);
  if (next) {
    const name = nameOf(next.callee);
    const callback = name === 'finally' ? undefined : next.arguments[name === 'catch' ? 0 : 1];
    const [fn] = callback ? functionsOf(source, callback) : [];
    return callback ? fn && { kind: 'callback', node: next, fn } : handlerOf(source, next);
  }
  const waits = usesOf(source, promise).filter(
    ({ kind, keys, node }) => keys.length === 0 && (kind === 'awaited' || node.parent?.type === Kind.ForOfStatement),
  );
  return waits[0] && clauseAround(waits[0].node);
}

/** The variable in which a handler gets the error. */
export function errorOf(source: Source, handler: Handler): Variable | undefined {
  const name = handler.kind === 'clause' ? handler.node.param : handler.fn.params[0];
  return name?.type === Kind.Identifier ? variableOf(source, name) : undefined;
}

/** The calls whose failure may be handled: in a `try` block, or with something chained on them. `counts` picks among those places. */
export function handledCallsIn(source: Source, counts: (place: Node) => boolean = () => true): Call[] {
  const tried = nodesOf(source, Kind.TryStatement).flatMap((each) =>
    each.handler && counts(each) ? nodesOf(source, Kind.CallExpression, each.block) : [],
  );
  const chained = callsMatching(source, platform.continuation)
    .flatMap((call) => methodOf(call)?.object ?? [])
    .filter(isCall)
    .filter(counts);
  return [...new Set([...tried, ...chained])].filter(
    (call) => !isCallTo(call, platform.continuation) && handlerOf(source, call),
  );
}
