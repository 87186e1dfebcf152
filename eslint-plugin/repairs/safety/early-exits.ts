// Where can a function wait, end, or jump over the statements that follow?
//
//   if (skip) continue;   // here
//   await job.done;       // and here

import { perKey, type Query } from '../../analysis/syntax/cache.js';
import { byPosition, ownNodesOf } from '../../analysis/syntax/node-index.js';
import type { Source } from '../../analysis/syntax/source.js';
import {
  ancestors,
  contains,
  enclosingFunction,
  isLoop,
  Kind,
  suspends,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';

const leavingKinds = [
  Kind.AwaitExpression,
  Kind.YieldExpression,
  Kind.ReturnStatement,
  Kind.ThrowStatement,
  Kind.BreakStatement,
  Kind.ContinueStatement,
] as const;

/** In the order of the text. */
export const earlyExitsOf: Query<FunctionNode, Node[]> = perKey([], (source, fn: FunctionNode): Node[] =>
  [
    ...leavingKinds.flatMap((kind): Node[] => ownNodesOf(source, kind, fn)),
    ...ownNodesOf(source, Kind.ForOfStatement, fn).filter((loop) => loop.await),
  ].sort(byPosition),
);

export const isJump = ({ type }: Node): boolean => type === Kind.BreakStatement || type === Kind.ContinueStatement;

/** The empty place at which a body starts, as a node within that body. */
export const startOf = (body: Node): Node => ({ ...body, parent: body, range: [body.range[0], body.range[0]] }) as Node;

/** Whether the function waits after `start` and before it gets to `end`. */
export function waitsBetween(source: Source, start: Node, end: Node): boolean {
  const fn = enclosingFunction(start);
  const loop = [...ancestors(start)].findLast(
    (above) => isLoop(above) && !contains(above, end) && (!fn || contains(fn, above)),
  );
  const from = loop ? loop.range[0] : start.range[1];
  return (fn ? earlyExitsOf(source, fn) : []).some(
    (node) => suspends(node) && node.range[0] >= from && node.range[0] < end.range[0] && !contains(node, end),
  );
}
