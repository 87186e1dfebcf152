// Which calls run a function?
//
//   new Promise((resolve) => {});   // the executor is run at once by `new Promise`

import { conventions } from '../../known-apis/conventions.js';
import { perKey, type Query } from '../syntax/cache.js';
import { valueOf } from '../syntax/modules.js';
import { byPosition, callsNamed, membersNamed } from '../syntax/node-index.js';
import { extend, parameterAt, pathOf, type Path } from '../syntax/paths.js';
import type { Definition, Sieve, Source } from '../syntax/source.js';
import {
  callOf,
  callTaking,
  functionName,
  isCallTo,
  isFunction,
  Kind,
  methodOf,
  nameOf,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import { keysOfState } from './state-holders.js';
import { callableUses, usesOf, type Use } from './uses.js';
import { functionsOf } from './values.js';

/** The names under which a function may be called: its own, and those of the variables and keys that it is put in. */
function namesOf(source: Source, fn: FunctionNode): Set<string | undefined> {
  const names = new Set([functionName(fn)]);
  const seen = new Set<Node>();
  const note = (uses: Use[]): void => {
    for (const use of callableUses(source, uses)) {
      if (seen.has(use.node)) continue;
      seen.add(use.node);
      if (use.kind === 'called') names.add(nameOf(use.call.callee));
      else if (use.kind === 'stored') names.add(use.keys.at(-1) ?? use.key);
      else if (use.kind === 'passed' && use.keys.length === 0 && keysOfState(use.call))
        note(usesOf(source, use.call, keysOfState(use.call)));
    }
  };
  note(usesOf(source, fn));
  for (const name of names)
    for (const member of name === undefined ? [] : membersNamed(source, name)) note(usesOf(source, member));
  return names;
}

/** The calls of this file that run `fn`, in the order of the text. */
export const callersOf: Query<FunctionNode, Call[]> = perKey([], (source, fn: FunctionNode): Call[] =>
  [...namesOf(source, fn)]
    .flatMap((name) => callsNamed(source, name))
    .filter(({ callee }) => functionsOf(source, callee).includes(fn))
    .sort(byPosition),
);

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

/**
 * The one function of the project that a call runs: in this file or, where the host can tell, in another. A `sieve` only
 * saves time, so what it would hold back may be given all the same.
 */
export function definitionOf(source: Source, call: Call, sieve?: Sieve): Definition | undefined {
  const functions = functionsOf(source, call.callee);
  if (functions[0]) return functions.length === 1 ? { source, fn: functions[0] } : undefined;
  const { program, abortlint: host } = source.services;
  if (program) return host?.definitionOf(call, sieve);
  const imported = host?.project && valueOf(source, call.callee);
  return imported && isFunction(imported.node) ? { source: imported.source, fn: imported.node } : undefined;
}
