// Which calls run a function?
//
//   new Promise((resolve) => {});   // the executor is run at once by `new Promise`

import { conventions } from '../../known-apis/conventions.js';
import { groupBy } from '../../lists.js';
import { perFile } from '../syntax/cache.js';
import { nodesOf } from '../syntax/node-index.js';
import { extend, parameterAt, pathOf, type Path } from '../syntax/paths.js';
import type { Definition, Source } from '../syntax/source.js';
import { callOf, callTaking, isCallTo, Kind, methodOf, type Call, type FunctionNode } from '../syntax/tree.js';
import { functionsOf } from './values.js';

const callsByFunction = perFile((source) =>
  groupBy(
    nodesOf(source, Kind.CallExpression).flatMap((call) =>
      functionsOf(source, call.callee).map((fn) => ({ fn, call })),
    ),
    ({ fn }) => fn,
  ),
);

/** The calls of this file that run `fn`, in the order of the text. */
export const callersOf = (source: Source, fn: FunctionNode): Call[] =>
  (callsByFunction(source).get(fn) ?? []).map(({ call }) => call);

/** The `new Promise` whose executor `fn` is. */
export function promiseExecutedBy(fn: FunctionNode): Call | undefined {
  const call = callTaking(fn);
  return call?.type === Kind.NewExpression && isCallTo(call, conventions.promiseClass) ? call : undefined;
}

export const isExecutor = (fn: FunctionNode): boolean => promiseExecutedBy(fn) !== undefined;

const iterations = new Set(['forEach', 'map', 'flatMap', 'filter', 'find', 'findIndex', 'some', 'every', 'reduce']);

/** The `list.forEach(…)` or the like whose callback `fn` is. */
export function iterationOf(fn: FunctionNode): Call | undefined {
  const call = callTaking(fn);
  return call && iterations.has(methodOf(call)?.name ?? '') ? call : undefined;
}

/** The call in which `fn` is written and which runs it at once: its own, `new Promise`, or an array's method. */
export const callRunning = (fn: FunctionNode): Call | undefined =>
  callOf(fn) ?? promiseExecutedBy(fn) ?? iterationOf(fn);

/**
 * What a path within `fn` means at a call of it: the argument, where it starts from a parameter, and else itself.
 * Nothing where the call gives no such argument.
 */
export function pathAtCall(source: Source, path: Path, fn: FunctionNode, call: Call): Path | undefined {
  const parameter = parameterAt(source, path);
  if (parameter?.fn !== fn) return path;
  const argument = call.arguments[parameter.index];
  return argument && extend(source, pathOf(source, argument), [...parameter.keys, ...path.keys]);
}

/** The one function of the project that a call runs: in this file or, where the host can tell, in another. */
export function definitionOf(source: Source, call: Call): Definition | undefined {
  const functions = functionsOf(source, call.callee);
  if (functions[0]) return functions.length === 1 ? { source, fn: functions[0] } : undefined;
  return source.services.abortlint?.definitionOf(call);
}
