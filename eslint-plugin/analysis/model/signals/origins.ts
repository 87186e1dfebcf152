// Where does a signal come from?
//
//   AbortSignal.any([options.signal, AbortSignal.timeout(100)])   // derived from one from outside, and a timeout

import { conventions } from '../../../known-apis/conventions.js';
import { iterationOf, pathAtCall } from '../../flow/callers.js';
import { functionsOf, possiblePaths } from '../../flow/values.js';
import { globalOf } from '../../syntax/imports.js';
import { returnedBy } from '../../syntax/node-index.js';
import { extend, isOnThis, parameterAt, pathOf, rootNode, rootVariable, type Path } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  contains,
  isCallTo,
  isNullish,
  Kind,
  methodOf,
  withoutAwait,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { isSignal } from './recognition.js';

/** Where a signal comes from. `node` is the expression that made it. */
export type Origin =
  /** From a controller or request that this file constructs, be it in a variable or a field. */
  | { kind: 'made'; node: Node; keys: string[] }
  | { kind: 'timeout'; node: Node }
  /** From `AbortSignal.any`. */
  | { kind: 'derived'; node: Node; sources: Origin[] }
  /** A parameter, an import, a global, or a field that nothing here fills. */
  | { kind: 'outside'; path: Path }
  /** The file does not show. `path` is where the trail ends, such as at the result of an imported function. */
  | { kind: 'unknown'; path?: Path };

/** Past this many merges or copies, the origin is unknown. It also ends `signal = AbortSignal.any([signal, …])`. */
const deepest = 4;

/** Whether a value is a bag of options that came from outside, and so may carry a signal into a copy. */
function isOutsideOptions(source: Source, expression: Node): boolean {
  const path = pathOf(source, expression.type === Kind.SpreadElement ? expression.argument : expression);
  const name = path.keys.at(-1) ?? rootVariable(path)?.name ?? '';
  return parameterAt(source, path) !== undefined && conventions.forwardedArguments.test(name);
}

/** Where their code cannot be read, `resolveConfig(config).signal` and `new Options(options).signal` are the caller's signal. */
const copiesOptions = (source: Source, call: Call, path: Path): boolean =>
  path.keys.length > 0 &&
  call.arguments.some((each) => isOutsideOptions(source, each)) &&
  !isCallTo(call, conventions.controllerFactory);

function originOfConstruction(source: Source, node: Call, path: Path): Origin {
  if (path.keys.includes('*')) return { kind: 'unknown', path };
  return isCallTo(node, conventions.options) && copiesOptions(source, node, path)
    ? { kind: 'outside', path }
    : { kind: 'made', node, keys: path.keys };
}

/** What a function of the file hands back of the signals that were there before. Of one that it makes, nothing is said. */
function originsOfResult(source: Source, fn: FunctionNode, call: Call, keys: string[], depth: number): Origin[] {
  const unknown: Origin = { kind: 'unknown', path: { root: call, keys } };
  const atCall = (origin: Origin): Origin[] => {
    if (origin.kind === 'unknown') return [unknown];
    if (origin.kind === 'derived') return [{ ...origin, sources: origin.sources.flatMap(atCall) }];
    if (origin.kind === 'made') return [contains(fn, origin.node) ? unknown : origin];
    if (origin.kind !== 'outside' || parameterAt(source, origin.path)?.fn !== fn) return [origin];
    const given =
      parameterAt(source, origin.path)?.node.type === Kind.RestElement
        ? undefined
        : pathAtCall(source, origin.path, fn, call);
    return given ? originsOfPath(source, given, depth + 1) : [unknown];
  };
  const results = returnedBy(source, fn).filter((value) => !isNullish(value));
  const origins = results
    .flatMap((value) => originsOfPath(source, extend(source, pathOf(source, value), keys), depth + 1))
    .flatMap(atCall);
  return origins.length > 0 ? origins : [unknown];
}

function originsOfCall(source: Source, call: Call, path: Path, depth: number): Origin[] {
  const name = globalOf(source, call.callee);
  const [list] = call.arguments;
  if (name === 'AbortSignal.timeout') return [{ kind: 'timeout', node: call }];
  if (name === 'AbortSignal.abort') return [{ kind: 'made', node: call, keys: [] }];
  if (name === 'AbortSignal.any' && list) {
    return [
      {
        kind: 'derived',
        node: call,
        sources: originsOfPath(source, extend(source, pathOf(source, list), ['*']), depth + 1),
      },
    ];
  }
  const method = methodOf(call);
  if (path.keys[0] === '*' && method && ['filter', 'flat', 'slice', 'concat'].includes(method.name)) {
    const added =
      method.name === 'concat'
        ? call.arguments.map((each) =>
            extend(source, pathOf(source, each), isSignal(source, each) ? path.keys.slice(1) : path.keys),
          )
        : [];
    return [extend(source, pathOf(source, method.object), path.keys), ...added].flatMap((each) =>
      originsOfPath(source, each, depth + 1),
    );
  }
  if (path.keys.length > 0 && isCallTo(call, conventions.objectMerger))
    return call.arguments.flatMap((each) =>
      originsOfPath(source, extend(source, pathOf(source, each), path.keys), depth + 1),
    );
  const [fn, ...others] = functionsOf(source, call.callee);
  if (fn && others.length === 0) return originsOfResult(source, fn, call, path.keys, depth);
  const isOlder =
    copiesOptions(source, call, path) || (call.arguments.length === 0 && isCallTo(call, conventions.getter));
  return [{ kind: isOlder ? 'outside' : 'unknown', path }];
}

/** The first parameter of a callback of `list.forEach` and the like is an element of the list. */
function listIterated(source: Source, path: Path): Path | undefined {
  const parameter = parameterAt(source, path);
  const call = parameter?.index === 0 ? iterationOf(parameter.fn) : undefined;
  const method = call && methodOf(call);
  if (!parameter || !method || method.name === 'reduce') return undefined;
  return extend(source, pathOf(source, method.object), ['*', ...parameter.keys, ...path.keys]);
}

function originsOfPath(source: Source, start: Path, depth: number): Origin[] {
  if (depth > deepest) return [{ kind: 'unknown', path: start }];
  return possiblePaths(source, start).flatMap((path): Origin[] => {
    const list = listIterated(source, path);
    if (list) return originsOfPath(source, list, depth + 1);
    const root = rootNode(path);
    // An object that is itself a signal goes with its listeners.
    if (isOnThis(path) && path.keys.length === 0) return [{ kind: 'unknown' }];
    if (!root || isOnThis(path)) return [{ kind: 'outside', path }];
    const node = withoutAwait(root);
    if (node.type === Kind.NewExpression) return [originOfConstruction(source, node, path)];
    if (node.type === Kind.CallExpression) return originsOfCall(source, node, path, depth);
    const spreads =
      node.type === Kind.ObjectExpression ? node.properties.filter((each) => each.type === Kind.SpreadElement) : [];
    return spreads.length === 0
      ? [{ kind: 'unknown', path }]
      : spreads.flatMap(({ argument }) =>
          originsOfPath(source, extend(source, pathOf(source, argument), path.keys), depth + 1),
        );
  });
}

/** One origin for each value that the path of a signal may have. */
export const originsOf = (source: Source, signal: Path): Origin[] => originsOfPath(source, signal, 0);

/** The origins that are derived from no other. */
export const rootOrigins = (origins: Origin[]): Exclude<Origin, { kind: 'derived' }>[] =>
  origins.flatMap((origin) => (origin.kind === 'derived' ? rootOrigins(origin.sources) : origin));

/** Where all the signals come from whose abort reaches the signal that an expression gives. */
export const rootOriginsOf = (source: Source, signal: Node): Exclude<Origin, { kind: 'derived' }>[] =>
  rootOrigins(originsOf(source, pathOf(source, signal)));
