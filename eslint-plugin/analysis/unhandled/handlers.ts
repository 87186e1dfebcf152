// What does an error handler do with an abort?
//
//   catch (error) { toast(error.message); }                              // shows it as a failure
//   catch (error) { if (!signal.aborted) toast(error.message); }         // tells it apart

import { conventions } from '../../known-apis/conventions.js';
import { definitionOf } from '../flow/callers.js';
import { conditionsOnWayTo } from '../flow/guards.js';
import { outcomeOnAbort, readsError, type Failure } from '../model/aborts/error-tests.js';
import { variableOf } from '../syntax/bindings.js';
import { nodesOf } from '../syntax/node-index.js';
import { keysOfState } from '../flow/state-holders.js';
import { pathOf, rootNode } from '../syntax/paths.js';
import type { Located, Source } from '../syntax/source.js';
import {
  ancestors,
  contains,
  enclosingFunction,
  isCall,
  isFunction,
  isNullish,
  Kind,
  methodOf,
  nameOf,
  parametersOf,
  stringOf,
  unwrap,
  type Call,
  type Node,
} from '../syntax/tree.js';

/**
 * A failure is shown as a `message` that stays when its component goes, as `state` of that component, or only in a
 * `log`.
 */
const displays = ['message', 'state', 'log'] as const;
export type Display = (typeof displays)[number];

export type Response =
  | { kind: 'shows'; display: Display; places: [Located, ...Located[]] }
  | { kind: 'rethrows' }
  /** It tells an abort apart, may do so, or does nothing that anyone sees. */
  | { kind: 'quiet' };

const quiet: Response = { kind: 'quiet' };

/** How many of the project's functions an error is followed into. */
const deepest = 2;

const namesIn = (source: Source, node: Node): string[] =>
  nodesOf(source, Kind.Identifier, node).map(({ name }) => name);

const hasWord = (source: Source, node: Node, words: RegExp): boolean =>
  [
    ...namesIn(source, node),
    ...nodesOf(source, Kind.Literal, node).map(({ raw }) => raw),
    ...nodesOf(source, Kind.TemplateElement, node).map(({ value }) => value.raw),
  ].some((word) => words.test(word));

/** Whether a value takes a failure back, as `null`, `false` and `''` do. */
function isBlank(value: Node): boolean {
  const node = unwrap(value);
  return isNullish(node) || (node.type === Kind.Literal && !node.value);
}

/** Whether some state is given a value that says that the work has failed. */
const recordsFailure = (source: Source, target: Node, value: Node | undefined, failure: Failure): boolean =>
  value !== undefined &&
  !isBlank(value) &&
  (hasWord(source, target, conventions.aboutFailure) ||
    hasWord(source, value, conventions.aboutFailure) ||
    readsError(source, value, failure));

/** Whether a value is the setter of some state, by where it comes from or else by its name. */
function isSetter(source: Source, callee: Node): boolean {
  const maker = rootNode(pathOf(source, callee));
  // An instance may be anything, such as an emitter that hands the error on.
  if (maker?.type === Kind.NewExpression) return false;
  return (isCall(maker) && keysOfState(maker)?.[0] === '0') || conventions.setsState.test(nameOf(callee) ?? '');
}

/** What a function that cannot be read does with a failure, as far as its name shows. */
function displayByName(source: Source, callee: Node): Display | undefined {
  const names = namesIn(source, callee);
  if (names.some((name) => conventions.showsMessage.test(name))) return 'message';
  return names.some((name) => conventions.logger.test(name)) ? 'log' : undefined;
}

/** What a call does with a failure, as far as the call itself shows. */
function displayAt(source: Source, call: Call, failure: Failure): Display | undefined {
  // A method of the error, or of its text, only looks at it.
  const receiver = methodOf(call)?.object;
  if (receiver && readsError(source, receiver, failure)) return undefined;
  // An event such as `emit('showToast')` is named by its first argument.
  if (nameOf(call.callee) === 'emit' && conventions.showsMessage.test(stringOf(call.arguments[0]) ?? ''))
    return 'message';
  if (!isSetter(source, call.callee)) return displayByName(source, call.callee);
  return call.arguments.some((value) => recordsFailure(source, call.callee, value, failure)) ? 'state' : undefined;
}

/** The body of a function of the project that is given the error counts for more than its name. */
function responseOfCall(source: Source, call: Call, failure: Failure, depth: number): Response {
  const display = displayAt(source, call, failure);
  const byName: Response = display ? { kind: 'shows', display, places: [{ source, node: call }] } : quiet;
  const index = call.arguments
    .map((each) => pathOf(source, each))
    .findIndex(({ root, keys }) => keys.length === 0 && [...failure.errors].some((error) => error === root));
  const helper = index >= 0 && display !== 'log' && depth < deepest ? definitionOf(source, call) : undefined;
  if (!helper) return byName;
  const inner = responseOf(helper.source, helper.fn.body, parametersOf(helper.fn)[index], failure.name, depth + 1);
  return inner.kind === 'quiet' && !mayTellApart(helper.source, helper.fn.body, failure.name) ? byName : inner;
}

/** Whether code speaks of aborts, other than by a name that this one does not have. */
function mayTellApart(source: Source, body: Node, errorName: string): boolean {
  const words = [
    ...namesIn(source, body),
    ...nodesOf(source, Kind.Literal, body).map((each) => stringOf(each) ?? each.raw),
  ];
  return words.some((word) => conventions.abortWords.test(word) && (word !== 'AbortError' || errorName === word));
}

/** Whether an abort is sure to get to a node of a handler. */
function isReached(source: Source, node: Node, body: Node, failure: Failure): boolean {
  const between = [...ancestors(node)].filter((above) => contains(body, above));
  if (between.some((above) => isFunction(above) || above.type === Kind.SwitchCase || above.type === Kind.CatchClause))
    return false;
  const guards = conditionsOnWayTo(node);
  return guards.every(({ test, holds }) => !contains(body, test) || outcomeOnAbort(source, test, failure) === holds);
}

/** For the body of a handler that has the error in `parameter`. */
export function responseOf(
  source: Source,
  body: Node,
  parameter: Node | null | undefined,
  name: string,
  depth = 0,
): Response {
  const error = parameter?.type === Kind.Identifier ? variableOf(source, parameter) : undefined;
  const failure: Failure = { name, errors: new Set(error ? [error] : []), hasAborted: () => true };
  const reached = <T extends Node>(nodes: T[]): T[] => nodes.filter((node) => isReached(source, node, body, failure));
  const rethrows = reached(nodesOf(source, Kind.ThrowStatement, body)).length > 0;
  const stores = reached(nodesOf(source, Kind.AssignmentExpression, body)).filter(
    ({ left, right }) => isState(source, left, body) && recordsFailure(source, left, right, failure),
  );
  const responses: Response[] = mayTellApart(source, body, name)
    ? []
    : [
        ...stores.map((node): Response => ({ kind: 'shows', display: 'state', places: [{ source, node }] })),
        ...reached(nodesOf(source, Kind.CallExpression, body)).map((call) =>
          responseOfCall(source, call, failure, depth),
        ),
      ];
  const all = displays.flatMap((display) =>
    responses.flatMap((each) => (each.kind === 'shows' && each.display === display ? each : [])),
  );
  const [first, ...others] = all;
  if (first && (first.display !== 'log' || !rethrows))
    return {
      ...first,
      places: [...first.places, ...others.flatMap(({ display, places }) => (display === 'log' ? [] : places))],
    };
  return rethrows || responses.some(({ kind }) => kind === 'rethrows') ? { kind: 'rethrows' } : quiet;
}

/**
 * Whether the target of an assignment outlasts the function that fails: a ref, a field, or a variable of a component.
 */
function isState(source: Source, target: Node, body: Node): boolean {
  let root = unwrap(target);
  while (root.type === Kind.MemberExpression) root = unwrap(root.object);
  const home = root.type === Kind.Identifier ? variableOf(source, root)?.scope.variableScope.block : undefined;
  if (nameOf(target) === 'current') return false;
  return (
    root.type === Kind.ThisExpression ||
    (home !== undefined && home !== enclosingFunction(body) && (root !== target || home === source.ast))
  );
}

/** For a function that is given as a handler by its name, as in `.catch(setError)`, and cannot be read. */
export function responseOfNamed(source: Source, callback: Node): Response {
  const display = isSetter(source, callback) ? 'state' : displayByName(source, callback);
  return display ? { kind: 'shows', display, places: [{ source, node: callback }] } : quiet;
}
