import { nodesOf } from '../nodes.js';
import { perFile, perKey, type Query, type Source } from '../source.js';
import { contains, isFunction, Kind, type FunctionNode, type Node } from '../syntax.js';
import { typesOf } from '../types.js';
import { givenTo, type Given } from './parameters.js';

const functionsAround = perFile(() => new WeakMap<Node, FunctionNode | undefined>());

/** The function around a node. Unlike a plain walk up, it costs the same in the last of 2,000 `else if` branches. */
export function functionAround(source: Source, node: Node): FunctionNode | undefined {
  const known = functionsAround(source);
  const passed: Node[] = [];
  let at = node.parent;
  for (; at && !isFunction(at) && !known.has(at); at = at.parent) passed.push(at);
  const fn = at ? (isFunction(at) ? at : known.get(at)) : undefined;
  for (const each of passed) known.set(each, fn);
  return fn;
}

/** The signals of a function and of those around it, the nearest first. */
const givenWithin: Query<FunctionNode, Given[]> = perKey([], (source, fn: FunctionNode): Given[] => {
  const outer = functionAround(source, fn);
  return [...givenTo(source, fn), ...(outer ? givenWithin(source, outer) : [])];
});

/** The signal that a node has at hand. That of a request counts only with `requestSignals`, and only if no other does. */
export function signalAt(source: Source, node: Node, requestSignals = false): Given | undefined {
  const fn = functionAround(source, node);
  const all = fn ? givenWithin(source, fn) : [];
  return all.find(({ ambient }) => !ambient) ?? (requestSignals ? all[0] : undefined);
}

/** The parts of a file in which a signal may be at hand: the outermost functions that are given one. */
export const operationsIn = perFile((source): FunctionNode[] => {
  const functions = ([Kind.FunctionDeclaration, Kind.FunctionExpression, Kind.ArrowFunctionExpression] as const)
    .flatMap((kind): FunctionNode[] => nodesOf(source, kind))
    .sort((a, b) => a.range[0] - b.range[0]);
  const outermost: FunctionNode[] = [];
  for (const fn of functions) {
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
