// Which signal ought to stop the code at this place?
//
//   function load(urls, signal) { return urls.map((url) => here(url)); }   // `signal`, from the function around

import { perFile, perKey, type Query } from '../../syntax/cache.js';
import { functionsIn, nodesOf } from '../../syntax/node-index.js';
import type { Source } from '../../syntax/source.js';
import { contains, enclosingFunction, Kind, type FunctionNode, type Node } from '../../syntax/tree.js';
import { typesOf } from './checked-types.js';
import { givenTo, type Given } from './parameters.js';

/** The signals of a function and of those around it, the nearest first. */
const givenWithin: Query<FunctionNode, Given[]> = perKey([], (source, fn: FunctionNode): Given[] => {
  const outer = enclosingFunction(fn);
  return [...givenTo(source, fn), ...(outer ? givenWithin(source, outer) : [])];
});

/** The signal that a node has at hand. That of a request counts only with `requestSignals`, and only if no other does. */
export function signalAt(source: Source, node: Node, requestSignals = false): Given | undefined {
  const fn = enclosingFunction(node);
  const all = fn ? givenWithin(source, fn) : [];
  return all.find(({ ambient }) => !ambient) ?? (requestSignals ? all[0] : undefined);
}

/** The parts of a file in which a signal may be at hand: the outermost functions that are given one. */
export const operationsIn = perFile((source): FunctionNode[] => {
  const outermost: FunctionNode[] = [];
  for (const fn of functionsIn(source)) {
    const last = outermost.at(-1);
    if ((last && contains(last, fn)) || (typesOf(source) && !doesWork(source, fn))) continue;
    if (givenTo(source, fn).length > 0) outermost.push(fn);
  }
  return outermost;
});

/** The type of a callback's parameter costs the checker a whole call, so it is not asked of `(a, b) => a - b`. */
const doesWork = (source: Source, fn: FunctionNode): boolean =>
  fn.async ||
  [Kind.CallExpression, Kind.NewExpression, Kind.AwaitExpression].some((kind) => nodesOf(source, kind, fn).length > 0);
