// What does the code do with work that it has started: wait for it, race it, share it or drop it?
//
//   this.loading ??= fetch(url);   // shared with later callers, so no one caller's signal may stop it

import { conventions } from '../../../known-apis/conventions.js';
import { platform } from '../../../known-apis/platform.js';
import { isExecutor } from '../../flow/callers.js';
import { conditionsAround, conditionsOnWayTo } from '../../flow/guards.js';
import { usesOf } from '../../flow/uses.js';
import { partsOf } from '../../flow/values.js';
import { parameterOf, readsOf, variableOf, type Variable } from '../../syntax/bindings.js';
import { perKey, perLink, type Query } from '../../syntax/cache.js';
import { methodCalls, nodesOf, within } from '../../syntax/node-index.js';
import {
  isOnThis,
  mentionsIn,
  pathOf,
  rootNode,
  rootVariable,
  startsWithPath,
  writtenPathOf,
  type Path,
} from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  callOf,
  callTaking,
  contains,
  enclosingFunction,
  isCall,
  isCallTo,
  isFunction,
  isNullish,
  Kind,
  methodOf,
  nameOf,
  unwrap,
  withoutAwait,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { isStoppedByHand, reactsWithin } from '../aborts/reactions.js';
import { carriesSignal, isGivenSignal } from '../signals/carriers.js';
import { givenTo } from '../signals/parameters.js';

/**
 * What becomes of a promise, or of other work under way. Where there are several, the earliest of these counts.
 * `raced` against a signal; `shared` with later callers; `awaited` or returned; `dropped`, or lost from sight.
 */
const handlings = ['raced', 'shared', 'awaited', 'dropped'] as const;
export type Handling = (typeof handlings)[number];

const foremost = (all: Handling[]): Handling => handlings.find((handling) => all.includes(handling)) ?? 'dropped';

/** Whether a node runs in the executor of a promise that listens for the abort, which is a race made by hand. */
export function isInRacingExecutor(source: Source, node: Node): boolean {
  const fn = enclosingFunction(node);
  return fn !== undefined && isExecutor(fn) && reactsWithin(source, fn);
}

/** Whether an expression is the `resolve` or `reject` of a promise, or a function that calls one. */
function settles(source: Source, expression: Node): boolean {
  const node = unwrap(expression);
  if (isFunction(node))
    return nodesOf(source, Kind.CallExpression, node).some(
      ({ callee }) => !isFunction(unwrap(callee)) && settles(source, callee),
    );
  const variable = node.type === Kind.Identifier ? variableOf(source, node) : undefined;
  const parameter = variable && parameterOf(source, variable);
  return parameter?.index === 0 && isExecutor(parameter.fn);
}

const handlingOfVariable: Query<Variable, Handling> = perLink<Variable, Handling>('dropped', (source, variable) =>
  foremost(readsOf(variable).map((read) => handlingOf(source, read))),
);

/** Whether a variable holds an object that was looked up, as in `const entry = this.entryFor(key)`, which others can too. */
function isLookedUp(source: Source, name: Node): boolean {
  const path = pathOf(source, name);
  return path.keys.length > 0 || isOnThis(path) || withoutAwait(rootNode(path))?.type === Kind.CallExpression;
}

/** The handling of what is put in `target` or under a key of it. Only the function's own variables keep it private. */
function handlingInStore(source: Source, target: Node, { fromAround = false } = {}): Handling {
  const node = unwrap(target);
  if (node.type === Kind.MemberExpression)
    return !node.computed && isLookedUp(source, node.object) ? 'shared' : handlingInStore(source, node.object);
  const variable = node.type === Kind.Identifier ? variableOf(source, node) : undefined;
  const home = variable?.scope.variableScope.block;
  const isOwn = fromAround ? isFunction(home) : home === enclosingFunction(node);
  return variable && isOwn && !parameterOf(source, variable) ? handlingOfVariable(source, variable) : 'shared';
}

function handlingAsArgument(source: Source, call: Call, argument: Node): Handling {
  const name = nameOf(call.callee) ?? '';
  const method = methodOf(call);
  if (name === 'respondWith' || settles(source, call.callee)) return 'awaited';
  if (method && platform.handsOnPromises.test(name)) return handlingOf(source, call);
  // A pipeline destroys its streams when it is aborted, so the signal belongs there.
  if (name === 'pipeline' && !isFunction(argument)) return 'raced';
  if (method && platform.addToCollection.test(name) && !isFunction(argument))
    return handlingInStore(source, method.object, { fromAround: name === 'push' });
  if (isGivenSignal(source, call, argument)) return 'raced';
  const isCache = [name, method && nameOf(method.object)].some((each) => conventions.cache.test(each ?? ''));
  return isCache && isFunction(argument) ? 'shared' : handlingOf(source, call);
}

/** The parts of a list or an object that end on abort. */
const rivalsIn = perKey([], (source, whole: Node): Node[] =>
  (partsOf(whole) ?? []).filter((part) => carriesSignal(source, part) || isStoppedByHand(source, part)),
);

/** The handling of a part of a list or an object, beside which there may be a signal. */
function handlingAsPart(source: Source, whole: Node, part: Node): Handling {
  const call = callTaking(whole);
  const mayRace = call && !platform.handsOnPromises.test(methodOf(call)?.name ?? '');
  return mayRace && rivalsIn(source, whole).some((rival) => rival !== part) ? 'raced' : handlingOf(source, whole);
}

/** What a function returns is waited for, unless the function is a step of another that races or ignores it. */
const handlingOfResult: Query<FunctionNode, Handling> = perLink<FunctionNode, Handling>('awaited', (source, fn) => {
  if (!enclosingFunction(fn) || givenTo(source, fn).length > 0) return 'awaited';
  const uses = usesOf(source, fn);
  if (uses.some((use) => use.kind === 'passed' && nameOf(use.call.callee) === 'forEach')) return 'dropped';
  return uses.length > 0 && uses.every((use) => handlingOf(source, use.node) === 'raced') ? 'raced' : 'awaited';
});

const isResult = (node: Node): boolean => {
  const { parent } = wrapped(node);
  return parent?.type === Kind.ReturnStatement || parent?.type === Kind.ArrowFunctionExpression;
};

/** What becomes of the value of an expression. The value of a function is what it gives when it is called. */
export const handlingOf: Query<Node, Handling> = perKey<Node, Handling>('dropped', (source, expression) => {
  const node = wrapped(expression);
  const { parent } = node;
  switch (parent?.type) {
    case Kind.ReturnStatement:
    case Kind.ArrowFunctionExpression: {
      const fn = enclosingFunction(node);
      return fn ? handlingOfResult(source, fn) : 'dropped';
    }
    case Kind.AwaitExpression:
      return isResult(parent) && handlingOf(source, parent) === 'raced' ? 'raced' : 'awaited';
    case Kind.YieldExpression:
    case Kind.ForOfStatement:
      return 'awaited';
    case Kind.ConditionalExpression:
      return parent.test === node ? 'dropped' : handlingOf(source, parent);
    case Kind.LogicalExpression:
    case Kind.SpreadElement:
      return handlingOf(source, parent);
    case Kind.ArrayExpression:
      return handlingAsPart(source, parent, node);
    case Kind.Property:
      return handlingAsPart(source, parent.parent, node);
    case Kind.MemberExpression: {
      const call = callOf(parent);
      if (parent.object !== node) return 'dropped';
      return call && nameOf(parent) === 'then' && call.arguments.some((each) => settles(source, each))
        ? 'awaited'
        : handlingOf(source, parent);
    }
    case Kind.CallExpression:
    case Kind.NewExpression:
      return parent.callee === node ? handlingOf(source, parent) : handlingAsArgument(source, parent, node);
    case Kind.VariableDeclarator:
      return foremost(
        source.scopeManager.getDeclaredVariables(parent).map((variable) => handlingOfVariable(source, variable)),
      );
    case Kind.AssignmentExpression:
      return parent.right === node
        ? foremost([handlingInStore(source, parent.left), handlingOf(source, parent)])
        : 'dropped';
    case Kind.PropertyDefinition:
      return 'shared';
    default:
      return 'dropped';
  }
});

/** The variable or field, outliving one call of `fn`, that an expression names or is a part of. */
function lastingStoreOf(source: Source, expression: Node, fn: FunctionNode): Path | undefined {
  const path =
    writtenPathOf(source, expression) ??
    (expression.type === Kind.MemberExpression ? writtenPathOf(source, expression.object) : undefined);
  const name = path && rootVariable(path)?.identifiers[0];
  if (!path || (name && contains(fn, name))) return undefined;
  return { root: path.root, keys: path.keys.slice(0, name ? 0 : 1) };
}

/**
 * Whether a call runs only when a value that later callers share is missing or stale, and `fn` then stores it.
 *
 *   if (!token) token = await fetchToken();
 */
export function fillsSharedValue(source: Source, call: Call, fn: FunctionNode): boolean {
  const tests = conditionsOnWayTo(call).map(({ test }) => test);
  if (tests.length === 0) return false;
  // As in `if (!this.isReady) await this.init()`.
  if (
    isCallTo(call, conventions.setUp) &&
    conditionsAround(call).some(({ test }) => mentionsIn(source, test).some(isOnThis))
  )
    return true;
  const isAfter = (node: Node): boolean => node.range[1] >= call.range[1];
  const assigned = nodesOf(source, Kind.AssignmentExpression, fn).flatMap((each) =>
    isAfter(each) && unwrap(each.right).type !== Kind.Literal && !isNullish(each.right) ? each.left : [],
  );
  const filled = within(methodCalls(source, 'set'), fn).flatMap((each) =>
    isAfter(each) ? (methodOf(each)?.object ?? []) : [],
  );
  const stores = [...assigned, ...filled].flatMap((each) => lastingStoreOf(source, each, fn) ?? []);
  const looked = tests.flatMap((test) => [
    test,
    ...mentionsIn(source, test).flatMap((path) => (isCall(rootNode(path)) ? (rootNode(path) ?? []) : [])),
  ]);
  const names = looked.flatMap((node) => [
    ...nodesOf(source, Kind.Identifier, node),
    ...nodesOf(source, Kind.MemberExpression, node),
  ]);
  return names.some((name) =>
    [writtenPathOf(source, name), pathOf(source, name)].some(
      (path) => path && stores.some((store) => startsWithPath(path, store)),
    ),
  );
}
