import { parameterOf, readsOf, variableOf, type Variable } from '../bindings.js';
import { isExecutor } from '../callers.js';
import { nodesOf } from '../nodes.js';
import { perKey, perLink, type Query, type Source } from '../source.js';
import {
  callOf,
  callTaking,
  enclosingFunction,
  isFunction,
  Kind,
  methodOf,
  nameOf,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax.js';
import { usesOf } from '../uses.js';
import { isStoppedByHand, reactsWithin } from './by-hand.js';
import { carriesSignal, isGivenSignal, partsOf } from './carriers.js';
import { givenTo } from './parameters.js';

/**
 * What becomes of a promise, or of other work under way. Where there are several, the earliest of these counts.
 * `raced` against a signal; `shared` with later callers; `awaited` or returned; `dropped`, or lost from sight.
 */
const fates = ['raced', 'shared', 'awaited', 'dropped'] as const;
export type Fate = (typeof fates)[number];

const foremost = (all: Fate[]): Fate => fates.find((fate) => all.includes(fate)) ?? 'dropped';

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

const fateOfVariable: Query<Variable, Fate> = perLink<Variable, Fate>('dropped', (source, variable) =>
  foremost(readsOf(variable).map((read) => fateOf(source, read))),
);

/** The fate of what is put in `target` or under a key of it. Only the function's own variables keep it private. */
function fateInStore(source: Source, target: Node, { fromAround = false } = {}): Fate {
  const node = unwrap(target);
  if (node.type === Kind.MemberExpression) return fateInStore(source, node.object);
  const variable = node.type === Kind.Identifier ? variableOf(source, node) : undefined;
  const home = variable?.scope.variableScope.block;
  const isOwn = fromAround ? isFunction(home) : home === enclosingFunction(node);
  return variable && isOwn && !parameterOf(source, variable) ? fateOfVariable(source, variable) : 'shared';
}

/** These hand on what they are given, and an abort of one part does not stop the others. */
const passesOn = /^(then|catch|finally|map|flatMap|reduce|from|concat|all|allSettled|any|resolve)$/;

const cacheName = /cache|memo(ize|ise|$)|dedup|single_?flight|^(once|lazy)$/i;

function fateAsArgument(source: Source, call: Call, argument: Node): Fate {
  const name = nameOf(call.callee) ?? '';
  const method = methodOf(call);
  if (name === 'respondWith' || settles(source, call.callee)) return 'awaited';
  if (method && passesOn.test(name)) return fateOf(source, call);
  // A pipeline destroys its streams when it is aborted, so the signal belongs there.
  if (name === 'pipeline' && !isFunction(argument)) return 'raced';
  if (method && /^(push|unshift|add|set)$/.test(name) && !isFunction(argument))
    return fateInStore(source, method.object, { fromAround: name === 'push' });
  if (isGivenSignal(source, call, argument)) return 'raced';
  const isCache = [name, method && nameOf(method.object)].some((each) => cacheName.test(each ?? ''));
  return isCache && isFunction(argument) ? 'shared' : fateOf(source, call);
}

/** The parts of a list or an object that end on abort. */
const rivalsIn = perKey([], (source, whole: Node): Node[] =>
  (partsOf(whole) ?? []).filter((part) => carriesSignal(source, part) || isStoppedByHand(source, part)),
);

/** The fate of a part of a list or an object, beside which there may be a signal. */
function fateAsPart(source: Source, whole: Node, part: Node): Fate {
  const call = callTaking(whole);
  const mayRace = call && !passesOn.test(methodOf(call)?.name ?? '');
  return mayRace && rivalsIn(source, whole).some((rival) => rival !== part) ? 'raced' : fateOf(source, whole);
}

/** What a function returns is waited for, unless the function is a step of another that races or ignores it. */
const fateOfResult: Query<FunctionNode, Fate> = perLink<FunctionNode, Fate>('awaited', (source, fn) => {
  if (!enclosingFunction(fn) || givenTo(source, fn).length > 0) return 'awaited';
  const uses = usesOf(source, fn);
  if (uses.some((use) => use.kind === 'passed' && nameOf(use.call.callee) === 'forEach')) return 'dropped';
  return uses.length > 0 && uses.every((use) => fateOf(source, use.node) === 'raced') ? 'raced' : 'awaited';
});

const isResult = (node: Node): boolean => {
  const { parent } = wrapped(node);
  return parent?.type === Kind.ReturnStatement || parent?.type === Kind.ArrowFunctionExpression;
};

/** What becomes of the value of an expression. The value of a function is what it gives when it is called. */
export const fateOf: Query<Node, Fate> = perKey<Node, Fate>('dropped', (source, expression) => {
  const node = wrapped(expression);
  const { parent } = node;
  switch (parent?.type) {
    case Kind.ReturnStatement:
    case Kind.ArrowFunctionExpression: {
      const fn = enclosingFunction(node);
      return fn ? fateOfResult(source, fn) : 'dropped';
    }
    case Kind.AwaitExpression:
      return isResult(parent) && fateOf(source, parent) === 'raced' ? 'raced' : 'awaited';
    case Kind.YieldExpression:
    case Kind.ForOfStatement:
      return 'awaited';
    case Kind.ConditionalExpression:
      return parent.test === node ? 'dropped' : fateOf(source, parent);
    case Kind.LogicalExpression:
    case Kind.SpreadElement:
      return fateOf(source, parent);
    case Kind.ArrayExpression:
      return fateAsPart(source, parent, node);
    case Kind.Property:
      return fateAsPart(source, parent.parent, node);
    case Kind.MemberExpression: {
      const call = callOf(parent);
      if (parent.object !== node) return 'dropped';
      return call && nameOf(parent) === 'then' && call.arguments.some((each) => settles(source, each))
        ? 'awaited'
        : fateOf(source, parent);
    }
    case Kind.CallExpression:
    case Kind.NewExpression:
      return parent.callee === node ? fateOf(source, parent) : fateAsArgument(source, parent, node);
    case Kind.VariableDeclarator:
      return foremost(
        source.scopeManager.getDeclaredVariables(parent).map((variable) => fateOfVariable(source, variable)),
      );
    case Kind.AssignmentExpression:
      return parent.right === node ? foremost([fateInStore(source, parent.left), fateOf(source, parent)]) : 'dropped';
    case Kind.PropertyDefinition:
      return 'shared';
    default:
      return 'dropped';
  }
});
