// Which promise does a `resolve` or a `reject` belong to, and does a callback call one?
//
//   new Promise((resolve, reject) => child.on('error', (error) => reject(error)));

import { promiseExecutedBy } from '../../analysis/flow/callers.js';
import { isDeferred } from '../../analysis/flow/promises.js';
import { functionsOf } from '../../analysis/flow/values.js';
import { nodesOf } from '../../analysis/syntax/node-index.js';
import { parameterAt, pathOf, rootNode } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import { Kind, type Call, type FunctionNode, type Node } from '../../analysis/syntax/tree.js';

export interface Settler {
  /** The `new Promise`, or the call that gave `{ promise, resolve, reject }`. */
  maker: Call;
  rejects: boolean;
}

export function settlerOf(source: Source, expression: Node): Settler | undefined {
  const path = pathOf(source, expression);
  const [made, key] = [rootNode(path), path.keys.join()];
  if (isDeferred(made))
    return key === 'resolve' || key === 'reject' ? { maker: made, rejects: key === 'reject' } : undefined;
  const parameter = key === '' ? parameterAt(source, path) : undefined;
  const maker = parameter && promiseExecutedBy(parameter.fn);
  return maker && { maker, rejects: parameter.index === 1 };
}

/** The functions of this file that run when a callback does: itself, and those that it calls. */
export function functionsRunBy(source: Source, callback: Node): FunctionNode[] {
  const functions = new Set(functionsOf(source, callback));
  for (const fn of functions)
    for (const { callee } of nodesOf(source, Kind.CallExpression, fn))
      for (const called of functionsOf(source, callee)) functions.add(called);
  return [...functions];
}

/** The settlers that a callback is, calls or hands on. */
export function settlersRunBy(source: Source, callback: Node): Settler[] {
  const calls = functionsRunBy(source, callback).flatMap((fn) => nodesOf(source, Kind.CallExpression, fn));
  return [callback, ...calls.flatMap((call) => [call.callee, ...call.arguments])].flatMap(
    (each) => settlerOf(source, each) ?? [],
  );
}
