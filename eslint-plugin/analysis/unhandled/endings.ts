// Where does the rejection end that an abort causes: nowhere, or in a handler that shows it as a failure?
//
//   fetch(url, { signal }).then(show);   // nowhere
//   return () => controller.abort();

import { platform } from '../../known-apis/platform.js';
import type { Taker } from '../../known-apis/signal-takers.js';
import type { Settings } from '../../settings.js';
import { definitionOf, promiseExecutedBy } from '../flow/callers.js';
import { ignoresResult, isDropped } from '../flow/dropped-results.js';
import { clauseAround } from '../flow/failure-handlers.js';
import { finalUsesOf } from '../flow/final-uses.js';
import { chainedOn } from '../flow/promises.js';
import { dependsOn, functionsOf, partsOf, possibleValues } from '../flow/values.js';
import { registrationsIn } from '../model/aborts/registrations.js';
import { signalsGivenTo } from '../model/signals/carriers.js';
import { controllerAt, controllersIn, isRelayed, type Controller } from '../model/signals/controllers.js';
import { rootOriginsOf } from '../model/signals/origins.js';
import { looksLikeSignal } from '../model/signals/recognition.js';
import { isInTest } from '../model/test-code.js';
import { maySet, takerOf } from '../model/work/signal-takers.js';
import { readsOf, variableOf } from '../syntax/bindings.js';
import { perKey } from '../syntax/cache.js';
import { globalOf } from '../syntax/imports.js';
import { nodesOf } from '../syntax/node-index.js';
import { parameterAt, pathOf, resolve } from '../syntax/paths.js';
import type { Definition, Located, Source } from '../syntax/source.js';
import {
  contains,
  enclosingFunction,
  isCall,
  isCallTo,
  isFunction,
  Kind,
  nameOf,
  parametersOf,
  stringOf,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import { responseOf, responseOfNamed, type Display, type Response } from './handlers.js';
import { byFrequency, routineAbortOf, type RoutineAbort } from './routine-aborts.js';

export type Ending =
  /** `promise` is the last of its chain, or the function whose caller drops it. */
  | { kind: 'unhandled'; promise: Located }
  /**
   * `handler` is a `catch` clause, or the argument of a `catch` or `then`. One that `isMisnamed` looks for an
   * `AbortError` in vain.
   */
  | { kind: 'shown'; handler: Located; display: Display; places: [Located, ...Located[]]; isMisnamed: boolean };

/** A rejection on its way. */
interface Rejection {
  source: Source;
  /** The `name` of its error. */
  name: string;
  /** False where the callee cannot be read, and is only taken to reject as it was given a signal. */
  isSure: boolean;
  /** The call by which the signal came into the function that this is in, and so the one to which it goes back. */
  caller?: { fn: FunctionNode; call: Call; rejection: Rejection };
  seen: Set<Node>;
}

const unhandledAt = ({ source, isSure }: Rejection, node: Node): Ending[] =>
  isSure ? [{ kind: 'unhandled', promise: { source, node } }] : [];

function handledBy({ source }: Rejection, node: Node, response: Response, onward: () => Ending[]): Ending[] {
  const isMisnamed = nodesOf(source, Kind.Literal, node).some(({ value }) => value === 'AbortError');
  if (response.kind === 'shows') return [{ ...response, kind: 'shown', handler: { source, node }, isMisnamed }];
  return response.kind === 'rethrows' ? onward() : [];
}

/** The rejection is that of a function's result. */
function leaving(rejection: Rejection, fn: FunctionNode | undefined): Ending[] {
  const { source, caller, seen } = rejection;
  if (fn && caller?.fn === fn)
    return rejecting({ ...caller.rejection, name: rejection.name, isSure: rejection.isSure }, caller.call);
  if (!fn || fn.generator || seen.has(fn)) return [];
  seen.add(fn);
  if (promiseExecutedBy(fn)) return unhandledAt(rejection, fn);
  return finalUsesOf(source, fn).flatMap((use) => {
    if (ignoresResult(use, true)) return unhandledAt(rejection, fn);
    const handsOn =
      use.kind === 'passed' &&
      use.keys.length === 0 &&
      (isCallTo(use.call, platform.continuation) || isCallTo(use.call, platform.mapping));
    return use.kind === 'called' || handsOn ? rejecting(rejection, use.call) : [];
  });
}

function thrownAt(rejection: Rejection, node: Node): Ending[] {
  const clause = clauseAround(node)?.node;
  if (clause?.type !== Kind.CatchClause) return leaving(rejection, enclosingFunction(node));
  const response = responseOf(rejection.source, clause.body, clause.param, rejection.name);
  return handledBy(rejection, clause, response, () => thrownAt(rejection, clause.parent));
}

function throughLink(rejection: Rejection, link: Call): Ending[] {
  const { source, name } = rejection;
  const method = nameOf(link.callee);
  const callback = method === 'finally' ? undefined : link.arguments[method === 'catch' ? 0 : 1];
  // Code that takes a value from a promise expects it to reject where there is none.
  const takesValue = method === 'then' && !(isFunction(link.arguments[0]) && link.arguments[0].params.length === 0);
  if (!callback) return rejecting({ ...rejection, isSure: rejection.isSure || takesValue }, link);
  const [fn] = functionsOf(source, callback);
  const response = fn ? responseOf(source, fn.body, fn.params[0], name) : responseOfNamed(source, callback);
  return handledBy(rejection, callback, response, () => rejecting(rejection, link));
}

/** A promise that is used in several ways is handled if it is in any of them. */
function throughVariable(rejection: Rejection, name: Node): Ending[] {
  const variable = name.type === Kind.Identifier ? variableOf(rejection.source, name) : undefined;
  const ways = (variable ? readsOf(variable) : []).map((read) => rejecting(rejection, read));
  return ways.every((endings) => endings.length > 0) ? ways.flat() : [];
}

/** Follows the rejection of a promise, or of one of a list of them. Where it goes out of sight, there is no ending. */
function rejecting(rejection: Rejection, promise: Node): Ending[] {
  const node = wrapped(promise);
  const [{ parent }, link] = [node, chainedOn(node)];
  if (link) return throughLink(rejection, link);
  if (isDropped(node)) return unhandledAt(rejection, node);
  switch (parent?.type) {
    case Kind.AwaitExpression:
      return thrownAt({ ...rejection, isSure: rejection.isSure || !isDropped(parent) }, parent);
    case Kind.ForOfStatement:
      return parent.await ? thrownAt(rejection, parent) : [];
    case Kind.ReturnStatement:
    case Kind.ArrowFunctionExpression:
      return leaving(rejection, enclosingFunction(node));
    case Kind.ConditionalExpression:
    case Kind.LogicalExpression:
    case Kind.ArrayExpression:
      return rejecting(rejection, parent);
    case Kind.VariableDeclarator:
      return throughVariable(rejection, parent.id);
    default:
      return isCall(parent) && ['Promise.all', 'Promise.race'].includes(globalOf(rejection.source, parent.callee) ?? '')
        ? rejecting(rejection, parent)
        : [];
  }
}

/** How many of the project's functions a signal is followed into. */
const deepest = 4;

/**
 * The place of the first argument that looks like a signal, or was made with one. To ask every argument's type would
 * cost too much.
 */
const placeOfSignal = perKey(-1, (source, call: Call): number =>
  call.arguments.findIndex((argument) => {
    const value = resolve(source, argument) ?? argument;
    return [argument, value, ...(isCall(value) ? value.arguments : [])].some((each) => looksLikeSignal(source, each));
  }),
);

/**
 * The place of the argument by which a call in a helper hands on that helper's parameter at `index`, whole or spread.
 */
const placeOfParameter = ({ source, fn }: Definition, call: Call, index: number): number =>
  call.arguments.findIndex((argument) => {
    const spread = (partsOf(argument) ?? []).flatMap((part) => (part.type === Kind.SpreadElement ? part.argument : []));
    return [argument, ...spread].some((each) => {
      const path = pathOf(source, each);
      const parameter = path.keys.length === 0 ? parameterAt(source, path) : undefined;
      return parameter?.fn === fn && parameter.index === index && parameter.keys.length === 0;
    });
  });

/** Whether the abort of what a helper is given at `index` may reach a call in it, which may have a signal of its own. */
function mayReach({ source, fn }: Definition, index: number, call: Call): boolean {
  const parameter = parametersOf(fn)[index];
  const names = nodesOf(source, Kind.Identifier, parameter ?? fn);
  if (dependsOn(source, call, new Set(names.flatMap((name) => variableOf(source, name) ?? [])))) return true;
  return signalsGivenTo(source, call)
    .flatMap((signal) => rootOriginsOf(source, signal))
    .some((origin) => {
      const own = origin.kind === 'made' && contains(fn, origin.node) ? controllerAt(source, origin.node) : undefined;
      return own
        ? own.escapes.length > 0 || own.aborts.some((abort) => isRelayed(source, abort))
        : origin.kind !== 'timeout';
    });
}

function rejectsOnAbort(source: Source, call: Call, { onAbort, mode }: Taker): boolean {
  const mayBeQuiet = call.arguments.some(
    (each) => mode && each.type === Kind.ObjectExpression && maySet(source, each, [mode.key], mode.usually),
  );
  return onAbort === 'rejects' && !mayBeQuiet;
}

/** The endings of the rejection that a call has when the signal in its argument at `index` aborts. */
function endingsOf(rejection: Rejection, call: Call, index: number, settings: Settings, depth = 0): Ending[] {
  const { source } = rejection;
  // To listen for the abort is not to be stopped by it.
  if (registrationsIn(source).some(({ node }) => node === call)) return [];
  const taker = takerOf(source, call, settings);
  if (taker) {
    // `fetch` rejects with the reason itself. Node's other functions wrap it in an `AbortError`.
    const name = taker.errorName ?? (taker.work === 'request' ? rejection.name : 'AbortError');
    return rejectsOnAbort(source, call, taker) ? rejecting({ ...rejection, name, isSure: true }, call) : [];
  }
  const helper = definitionOf(source, call);
  if (!helper) return rejecting({ ...rejection, name: 'AbortError', isSure: false }, call);
  if (depth === deepest) return [];
  const caller = { fn: helper.fn, call, rejection };
  const inner = { ...rejection, source: helper.source, caller, seen: new Set<Node>() };
  return nodesOf(helper.source, Kind.CallExpression, helper.fn).flatMap((each) => {
    const place = [placeOfParameter(helper, each, index), placeOfSignal(helper.source, each)].find((at) => at >= 0);
    return place === undefined || !mayReach(helper, index, each)
      ? []
      : endingsOf(inner, each, place, settings, depth + 1);
  });
}

export interface MishandledAbort {
  /** The call of this file that gets the signal. */
  call: Call;
  /** The signal as the call gets it, or the controller. */
  signal: Node;
  controller: Controller;
  abort: RoutineAbort;
  ending: Ending;
}

/** A call, and those that make its arguments, as in `fetch(new Request(url, merge(defaults, { signal })))`. */
function withMakers(source: Source, call: Call): Set<Call> {
  const calls = new Set([call]);
  for (const each of calls)
    for (const maker of each.arguments.map((argument) => resolve(source, argument)).filter(isCall)) calls.add(maker);
  return calls;
}

/** How a call is given a controller: by its signal, or whole, if it runs a function of the project. */
function handOverOf(
  source: Source,
  call: Call,
  { node }: Controller,
  settings: Settings,
): { signal: Node; index: number } | undefined {
  // Any function but a known API may be given the promise of other work that has the signal.
  const calls = takerOf(source, call, settings) ? [...withMakers(source, call)] : [call];
  const signal = calls
    .flatMap((each) => (placeOfSignal(source, each) < 0 ? [] : signalsGivenTo(source, each)))
    .find((each) => rootOriginsOf(source, each).some((origin) => origin.kind === 'made' && origin.node === node));
  if (signal) return { signal, index: placeOfSignal(source, call) };
  const index = call.arguments.findIndex((each) =>
    possibleValues(source, each).some(({ root, keys }) => root === node && keys.length === 0),
  );
  const whole = call.arguments[index];
  return whole && definitionOf(source, call) && { signal: whole, index };
}

function mishandledOf(source: Source, controller: Controller, settings: Settings): MishandledAbort[] {
  const abort = isInTest(source, controller.node) ? undefined : routineAbortOf(source, controller);
  if (!abort) return [];
  // An abort with a text for its reason rejects with that text, which has no name.
  const name = isCall(abort.node) && stringOf(abort.node.arguments[0]) !== undefined ? '' : 'AbortError';
  return nodesOf(source, Kind.CallExpression).flatMap((call) => {
    const given = handOverOf(source, call, controller, settings);
    if (!given) return [];
    const endings = endingsOf({ source, name, isSure: true, seen: new Set() }, call, given.index, settings);
    return endings.map((ending) => ({ call, signal: given.signal, controller, abort, ending }));
  });
}

/** One for each place at which the rejection of a routine abort ends badly. */
export function mishandledAbortsIn(source: Source, settings: Settings): MishandledAbort[] {
  const all = controllersIn(source)
    .flatMap((controller) => mishandledOf(source, controller, settings))
    .sort((a, b) => byFrequency(a.abort, b.abort));
  const isSame = (a: MishandledAbort, b: MishandledAbort): boolean =>
    placeOf(a.ending).node === placeOf(b.ending).node ||
    (a.call === b.call && a.ending.kind === b.ending.kind && a.ending.kind === 'unhandled');
  return all.filter((each, index) => all.findIndex((other) => isSame(each, other)) === index);
}

const placeOf = (ending: Ending): Located => (ending.kind === 'shown' ? ending.handler : ending.promise);
