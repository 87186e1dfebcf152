// Does a signal outlive the operation that uses it? That compares where it is made with where it is used.
//
//   const shutdown = new AbortController();
//   export function handle() { here(shutdown.signal); }   // yes: one for the module, and `handle` runs many times

import { conventions } from '../../../known-apis/conventions.js';
import { callersOf } from '../../flow/callers.js';
import { conditionsAround } from '../../flow/guards.js';
import { isConstructor, outermostAnchor, outlasts, roundAround } from '../../flow/operations.js';
import { usesOf } from '../../flow/uses.js';
import { functionsOf, possiblePaths } from '../../flow/values.js';
import { allCallsOf } from '../../flow/visibility.js';
import { parameterOf } from '../../syntax/bindings.js';
import { membersNamed, methodCalls, within } from '../../syntax/node-index.js';
import { extend, parameterAt, pathOf, rootNode, rootVariable, samePath, type Path } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  ancestors,
  callOf,
  callTakingCallback,
  contains,
  enclosingFunction,
  functionName,
  isCall,
  isCallTo,
  isFunction,
  Kind,
  methodOf,
  nameOf,
  patternOf,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { isInTest } from '../test-code.js';
import { originsOf, type Origin } from './origins.js';
import { isOptionsName, looksLikeSignal, natureOfPath } from './recognition.js';

/** How many callers up a signal is followed before it counts as long-lived. */
const mostCallers = 3;

/** Whether `fn` runs time after time on behalf of `maker`: on an interval, or as a part of what `maker` returns. */
function isReused(source: Source, fn: FunctionNode, maker: FunctionNode): boolean {
  if (conventions.lifecycleMethod.test(functionName(fn) ?? '')) return false;
  return usesOf(source, fn).some((use) => {
    if (use.kind === 'passed') return nameOf(use.call.callee) === 'setInterval';
    if (use.kind === 'called') return roundAround(source, use.call) !== undefined && contains(maker, use.call);
    return (
      use.kind === 'returned' && use.fn === maker && use.keys.length > 0 && !use.keys.some((key) => key.startsWith('['))
    );
  });
}

const isMadeOnce = ({ parent }: Node): boolean => parent?.type === Kind.AssignmentExpression && parent.operator !== '=';

/** Whether the file runs `user` only as a step of `maker`, so that each run has a controller of its own. */
function isStepOf(source: Source, user: FunctionNode, maker: FunctionNode, depth = 0): boolean {
  const calls = depth < mostCallers ? callersOf(source, user) : [];
  const isStep = (call: Call): boolean => {
    const caller = enclosingFunction(outermostAnchor(source, call));
    return contains(maker, call) || (caller !== undefined && isStepOf(source, caller, maker, depth + 1));
  };
  const isHandedOn =
    usesOf(source, user).some(({ kind }) => kind === 'passed') ||
    !membersNamed(source, functionName(user) ?? '').every(callOf);
  return calls.length > 0 && !isHandedOn && calls.every((call) => !roundAround(source, call) && isStep(call));
}

/** Whether `user` calls `maker` before `at`, and so has a controller of its own. */
const renewsFirst = (source: Source, user: FunctionNode, maker: FunctionNode, at: Node): boolean =>
  callersOf(source, maker).some(
    (call) => contains(user, call) && call.range[0] < at.range[0] && conditionsAround(call).length === 0,
  );

/** For a signal that this file makes at `made`. Nothing where it is made for this very operation. */
export function madeOutlives(source: Source, made: Node, at: Node): boolean | undefined {
  const maker = enclosingFunction(made);
  const user = enclosingFunction(outermostAnchor(source, at));
  if (maker && contains(maker, at)) {
    if (roundAround(source, at, made)) return true;
    const between = [...ancestors(at)].filter(isFunction).filter((fn) => !contains(fn, made));
    return between.some((fn) => isReused(source, fn, maker)) || undefined;
  }
  if (roundAround(source, at)) return true;
  if (!user || isConstructor(user)) return false;
  // A field that another method assigns outlives the methods that only read it. A test's hook fills it for each test.
  if (maker && !isConstructor(maker) && made.parent?.type === Kind.AssignmentExpression && !isMadeOnce(made))
    return !isInTest(source, made) && !isStepOf(source, user, maker) && !renewsFirst(source, user, maker, at);
  return !conventions.lifecycleMethod.test(functionName(user) ?? '');
}

/** A server's request has a signal of its own, and a function that is given the controller is a part of its operation. */
function isOfOperation(source: Source, path: Path): boolean {
  const variable = rootVariable(path);
  const names = [variable?.name, ...path.keys];
  if (!variable || path.keys.length === 0) return false;
  if (names.at(-1) === 'signal' && conventions.incomingRequest.test(names.at(-2) ?? '')) return true;
  const owner = { root: path.root, keys: path.keys.slice(0, -1) };
  return (
    parameterOf(source, variable) !== undefined &&
    (natureOfPath(source, owner) === 'controller' || conventions.maybeController.test(names.at(-2) ?? ''))
  );
}

/**
 * Whether a signal is what a runner, a router or the like gives the callback that is written in its call. That makes one
 * for each call, as a rule, unless it passes on a signal or options that it was given.
 */
function isHandedToCallback(source: Source, path: Path, at: Node): boolean {
  const parameter = parameterAt(source, path);
  if (!parameter || parameter.fn !== enclosingFunction(outermostAnchor(source, at))) return false;
  const { fn, node, keys } = parameter;
  const call = callTakingCallback(fn);
  if (!call || keys.length + path.keys.length > 1 || isOptionsName(nameOf(patternOf(node)))) return false;
  return (
    functionsOf(source, call.callee).length === 0 &&
    !isCallTo(call, conventions.functionWrapper) &&
    !call.arguments.some((each) => looksLikeSignal(source, each))
  );
}

function outsideOutlives(source: Source, path: Path, at: Node, callers: number): boolean {
  if (roundAround(source, at)) return true;
  const parameter = parameterAt(source, path);
  const calls = parameter && callers < mostCallers ? allCallsOf(source, parameter.fn) : undefined;
  if (!parameter || !calls) return !isOfOperation(source, path) && !isHandedToCallback(source, path, at);
  return calls.some((call) => {
    if (call.arguments.some(({ type }) => type === Kind.SpreadElement) || parameter.node.type === Kind.RestElement)
      return true;
    const argument = call.arguments[parameter.index];
    return (
      argument !== undefined &&
      outlives(source, extend(source, pathOf(source, argument), [...parameter.keys, ...path.keys]), call, callers + 1)
    );
  });
}

function anyOutlives(source: Source, origins: Origin[], at: Node, callers: number): boolean {
  return origins.some((origin) => {
    if (origin.kind === 'outside') return outsideOutlives(source, origin.path, at, callers);
    if (origin.kind === 'made') return madeOutlives(source, origin.node, at) ?? false;
    if (origin.kind !== 'derived' || origin.sources.some(({ kind }) => kind === 'timeout')) return false;
    return anyOutlives(source, origin.sources, at, callers);
  });
}

/** Whether the code shows that a signal outlives the operation at `at`, and that the operation can run more than once. */
export function outlives(source: Source, signal: Path, at: Node, callers = 0): boolean {
  const user = enclosingFunction(outermostAnchor(source, at));
  if (!user && !roundAround(source, at) && callers === 0) return false;
  if (lookUpOfEarlier(source, signal, at)) return true;
  const origins = originsOf(source, signal);
  // A field or outer variable that this operation has just filled holds that value, whatever others put there.
  const renewed = (origin: Origin): boolean =>
    origin.kind === 'made' &&
    origin.node.parent?.type === Kind.AssignmentExpression &&
    origin.node.parent.operator === '=' &&
    origin.node.range[0] < at.range[0] &&
    madeOutlives(source, origin.node, at) === undefined;
  if (origins.some(renewed)) return false;
  return anyOutlives(source, origins, at, callers);
}

/**
 * The look-up by which a function finds the signal that an earlier call of it made and put in a collection.
 *
 *   const lease = this.leases.get(id) ?? newLease();   // then `lease.signal` is met again at every call
 */
export function lookUpOfEarlier(source: Source, signal: Path, at: Node): Call | undefined {
  const fn = enclosingFunction(outermostAnchor(source, at));
  const makers = possiblePaths(source, signal).flatMap((path) => rootNode(path) ?? []);
  const found = makers.find((maker): maker is Call => isCall(maker) && methodOf(maker)?.name === 'get');
  const collection = found && pathOf(source, methodOf(found)?.object ?? found);
  if (!fn || !collection || makers.length < 2 || !outlasts(collection, fn)) return undefined;
  const isFilled = within(methodCalls(source, 'set'), fn).some((call) =>
    samePath(pathOf(source, methodOf(call)?.object ?? call), collection),
  );
  // Within the branch that makes it, the signal is a new one.
  const isNew = conditionsAround(at).some(({ test }) =>
    makers.some((maker) => maker !== found && contains(test.parent ?? test, maker)),
  );
  const isMadeIfMissing = makers.every((maker) => maker === found || conditionsAround(maker).length > 0);
  return isFilled && isMadeIfMissing && !isNew ? found : undefined;
}
