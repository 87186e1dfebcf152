// Does a value have a signal in it, or has it been made with one?
//
//   const request = new Request(url, { signal });
//   await fetch(request);   // the call is given the signal

import { conventions } from '../../../known-apis/conventions.js';
import { definitionOf } from '../../flow/callers.js';
import { usesOfPattern } from '../../flow/uses.js';
import { partsOf, storedIn } from '../../flow/values.js';
import { readsOf, variableOf, writesOf, type Variable } from '../../syntax/bindings.js';
import { perKey, perLink, type Query } from '../../syntax/cache.js';
import { globalOf } from '../../syntax/imports.js';
import { pathOf, resolve, rootNode } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  assignmentTo,
  callOf,
  callTaking,
  isCall,
  isFunction,
  isNamed,
  keyOf,
  Kind,
  memberOn,
  nameOf,
  parametersOf,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { typesOf } from './checked-types.js';
import { givenTo } from './parameters.js';
import { isSignal, isSignalName, natureOf } from './recognition.js';

/** Whether a value is `AbortSignal.timeout(…)` and nothing more. */
export function isBareTimeout(source: Source, expression: Node): boolean {
  const value = resolve(source, expression);
  return value?.type === Kind.CallExpression && globalOf(source, value.callee) === 'AbortSignal.timeout';
}

/** For the `rest` of `{ a, ...rest } = value`: the keys taken out, and the value unless it is an argument. */
export function restOf(variable: Variable): { taken: (string | undefined)[]; value?: Node } | undefined {
  const element = variable.identifiers[0]?.parent;
  const pattern = element?.type === Kind.RestElement ? element.parent : undefined;
  if (pattern?.type !== Kind.ObjectPattern) return undefined;
  return {
    taken: pattern.properties.flatMap((each) => (each.type === Kind.Property ? [keyOf(each)] : [])),
    value: pattern.parent.type === Kind.VariableDeclarator ? (pattern.parent.init ?? undefined) : undefined,
  };
}

/** What is put into the object in a variable after it was made. */
function additionsTo(source: Source, variable: Variable): Node[] {
  return readsOf(variable).flatMap((read): Node[] => {
    for (let member = memberOn(read); member; member = memberOn(member)) {
      const assignment = assignmentTo(member);
      if (assignment) return [assignment.right];
    }
    const call = callTaking(read);
    const merges = call?.arguments[0] === wrapped(read) && globalOf(source, call.callee) === 'Object.assign';
    return merges ? call.arguments.slice(1) : [];
  });
}

const namesOptions = (name = ''): boolean => conventions.signalCarrier.test(name);

/** The values that a variable is, or has inside. */
function contentsOf(source: Source, variable: Variable): Node[] {
  const values = writesOf(source, variable).flatMap((write) =>
    write.kind === 'value' &&
    (write.keys.length === 0 || namesOptions(write.keys.at(-1)) || namesOptions(variable.name))
      ? [write.value]
      : [],
  );
  const rest = restOf(variable);
  const whole = rest?.value && !rest.taken.some((key) => isSignalName(key)) ? [rest.value] : [];
  return [...values, ...whole, ...additionsTo(source, variable)];
}

function isGivenVariable(source: Source, variable: Variable): boolean {
  const fn = variable.scope.block;
  return isFunction(fn) && givenTo(source, fn).some(({ holder }) => holder === variable);
}

/** Builds a test that looks through literals and variables, and asks `beyond` about any other value. */
function tracing(beyond: Query<Node, boolean>): Query<Node, boolean> {
  const inVariable: Query<Variable, boolean> = perLink(
    false,
    (source, variable: Variable) =>
      isGivenVariable(source, variable) || contentsOf(source, variable).some((value) => test(source, value)),
  );
  const test: Query<Node, boolean> = perKey(false, (source, expression: Node): boolean => {
    const node = unwrap(expression);
    const parts = partsOf(node);
    if (parts) return parts.some((part) => test(source, part));
    if (node.type === Kind.Identifier || node.type === Kind.MemberExpression || isCall(node)) {
      const nature = natureOf(source, node);
      if (nature === 'signal' || nature === 'controller') return !isBareTimeout(source, node);
      if (!nature && isNamed(node, conventions.maybeController)) return true;
    }
    const variable = node.type === Kind.Identifier ? variableOf(source, node) : undefined;
    return variable ? inVariable(source, variable) : beyond(source, node);
  });
  return test;
}

/** Whether a value is a signal or a controller, or has one inside. A bare timeout does not count. */
export const holdsSignal: Query<Node, boolean> = tracing(() => false);

/** Whether a value holds a signal, or was made with one and may have kept it: a request, a client, a closure. */
export const carriesSignal: Query<Node, boolean> = tracing((source, node) => {
  if (isFunction(node)) return usesSignal(source, node);
  if (isCall(node))
    return (
      isGivenSignal(source, node) && !dropsSignal(source, node) && typesOf(source)?.categoryOf(node) !== 'primitive'
    );
  // A part of what was made with the signal may be the part that has kept it, as a result's `value` is the request.
  const part = node.type === Kind.MemberExpression ? pathOf(source, node) : undefined;
  const whole = part?.keys.length === 1 ? rootNode(part) : undefined;
  if (isCall(whole)) return carriesSignal(source, whole) && typesOf(source)?.categoryOf(node) !== 'primitive';
  // What comes out of a wait has seldom kept the signal, but options that were worked out of options have.
  const maker = node.type === Kind.AwaitExpression ? unwrap(node.argument) : undefined;
  return isCall(maker) && namesOptions(nameOf(maker.callee)) && isGivenSignal(source, maker);
});

const carriersAmong: Query<Call, Node[]> = perKey([], (source, call: Call): Node[] =>
  call.arguments.filter((each) => carriesSignal(source, each)),
);

/** Whether the signal reaches a call in any way: as an argument, through the receiver, or in the callee's closure. */
export function isGivenSignal(source: Source, call: Call, except?: Node): boolean {
  // A signal is most often among the last arguments.
  if (call.arguments.findLast((each) => each !== except && carriesSignal(source, each))) return true;
  const callee = unwrap(call.callee);
  return carriesSignal(source, callee.type === Kind.MemberExpression ? callee.object : callee);
}

/** Whether a read of a variable is a use of a signal: `options` and `options.signal.aborted`, not `options.limit`. */
function isUseOfSignal(source: Source, read: Node): boolean {
  const member = memberOn(read);
  if (!member) return carriesSignal(source, read);
  const isCalled = isCall(member.parent) && member.parent.callee === member;
  return (
    natureOf(source, read) === 'signal' || (isCalled ? carriesSignal(source, read) : isUseOfSignal(source, member))
  );
}

/** Whether a function uses a signal of a function around it. */
export const usesSignal: Query<FunctionNode, boolean> = perKey(false, (source, fn: FunctionNode) =>
  (source.scopeManager.acquire(fn, true)?.through ?? []).some(
    (reference) =>
      reference.isRead() &&
      isFunction(reference.resolved?.scope.variableScope.block) &&
      isUseOfSignal(source, reference.identifier),
  ),
);

/** The expressions for the signals that a value is, or has inside it. A key takes the place of the spreads before it. */
function signalsIn(source: Source, expression: Node, seen = new Set<Variable | Node>()): Node[] {
  const node = unwrap(expression);
  const own =
    node.type === Kind.ObjectExpression
      ? node.properties.findLastIndex((each) => each.type === Kind.Property && keyOf(each) === 'signal')
      : -1;
  const parts = partsOf(node)?.filter((part, index) => index >= own || part.type !== Kind.SpreadElement);
  if (parts) return parts.flatMap((part) => signalsIn(source, part, seen));
  if (node.type !== Kind.Identifier && node.type !== Kind.MemberExpression && !isCall(node)) return [];
  if (isSignal(source, node)) return [node];
  if (node.type === Kind.MemberExpression && node.object.type === Kind.ThisExpression && !seen.has(node)) {
    seen.add(node);
    const options = storedIn(source, pathOf(source, node.object), keyOf(node) ?? '').filter(
      ({ type }) => type === Kind.ObjectExpression,
    );
    return options.flatMap((value) => signalsIn(source, value, seen));
  }
  const variable = node.type === Kind.Identifier ? variableOf(source, node) : undefined;
  if (!variable || seen.has(variable)) return [];
  seen.add(variable);
  return contentsOf(source, variable).flatMap((value) => signalsIn(source, value, seen));
}

/** The signals among the arguments of a call. */
export const signalsGivenTo = (source: Source, call: Call): Node[] =>
  call.arguments.flatMap((each) => signalsIn(source, each));

/** How many functions deep an argument is followed to see that its signal is never read. */
const deepest = 3;

/** Whether the project's function that a call runs never reads what `keys` lead to from an argument. */
export function ignores(source: Source, call: Call, index: number, keys: string[], depth = 0): boolean {
  const callee = depth < deepest && keys.length > 0 ? definitionOf(source, call) : undefined;
  const parameter = callee && parametersOf(callee.fn)[index];
  if (!parameter || parameter.type === Kind.RestElement) return false;
  const { source: its } = callee;
  // A method of the argument may read its own signal.
  const callsMethod = usesOfPattern(its, parameter).some((use) => use.kind === 'read' && callOf(use.member));
  return (
    !callsMethod &&
    usesOfPattern(its, parameter, keys).every(
      (use) => use.kind === 'passed' && ignores(its, use.call, use.index, use.keys, depth + 1),
    )
  );
}

/** Whether an argument is a parameter that holds a signal, and the function that gets it never reads that. */
export function isIgnored(source: Source, call: Call, argument: Node): boolean {
  const name = unwrap(argument);
  const variable = name.type === Kind.Identifier ? variableOf(source, name) : undefined;
  const fn = variable?.scope.block;
  const held = isFunction(fn) ? givenTo(source, fn).filter(({ holder }) => holder === variable) : [];
  const index = call.arguments.findIndex((each) => each === argument);
  return held.length > 0 && held.every(({ keys }) => ignores(source, call, index, keys));
}

/** Whether a function of the project is shown to make its result without the signal that is among its arguments. */
const dropsSignal = (source: Source, call: Call): boolean =>
  carriersAmong(source, call).length > 0 && carriersAmong(source, call).every((each) => isIgnored(source, call, each));
