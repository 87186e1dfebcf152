// Do the arguments of the calls that lead here rule this branch out?
//
//   function open(savedAt) { if (savedAt) here(); }
//   open();   // from this call, `here` does not run

import { typeWrittenOn } from '../syntax/annotations.js';
import { variableOf, writesOf } from '../syntax/bindings.js';
import { nodesOf } from '../syntax/node-index.js';
import {
  extend,
  isOnThis,
  mentionsIn,
  parameterAt,
  pathOf,
  rootNode,
  rootVariable,
  type Path,
} from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  ancestors,
  callTaking,
  contains,
  enclosingFunction,
  isKey,
  keyOf,
  Kind,
  propertyOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
  type NodeOf,
} from '../syntax/tree.js';
import { hasObjectType, literalTypeOf } from '../syntax/type-checker.js';
import { conditionsOnWayTo, isEquality, leaves, type Guard } from './guards.js';

/** A function as one call runs it. `outer` is the same for the function that makes the call. */
export interface Frame {
  fn: FunctionNode;
  caller: Source;
  call: Call;
  outer: Frame | undefined;
}

/** What is known of a value: the constant that it is, or only that it is an object. */
type Known = { constant: unknown } | 'object' | undefined;

/** How many calls back an argument is followed. */
const deepest = 6;

function knownOfPath(source: Source, path: Path, frame: Frame | undefined, depth: number): Known {
  const [node, variable, parameter] = [rootNode(path), rootVariable(path), parameterAt(source, path)];
  if (path.root === 'undefined') return { constant: undefined };
  if (node?.type === Kind.ObjectExpression && path.keys.length === 1) {
    const isMissing = node.properties.every(
      (each) => each.type === Kind.Property && !each.computed && keyOf(each) !== path.keys[0],
    );
    return isMissing && callTaking(node) ? { constant: undefined } : undefined;
  }
  if (node && path.keys.length === 0 && !isOnThis(path)) {
    if (node.type === Kind.Literal) return { constant: node.value };
    if (node.type === Kind.ObjectExpression || node.type === Kind.ArrayExpression || node.type === Kind.NewExpression)
      return 'object';
  }
  if (
    !variable ||
    !parameter ||
    parameter.fn !== frame?.fn ||
    writesOf(source, variable).length > 1 ||
    depth === deepest
  )
    return undefined;
  const { caller, call, outer } = frame;
  if (parameter.node.type === Kind.RestElement || call.arguments.some(({ type }) => type === Kind.SpreadElement))
    return undefined;
  const [argument, keys] = [call.arguments[parameter.index], [...parameter.keys, ...path.keys]];
  const known = !argument ? { constant: undefined } : knownOf(caller, argument, outer, depth + 1, keys);
  const fallback = variable.identifiers[0]?.parent;
  if (known === 'object' || known?.constant !== undefined || !known || fallback?.type !== Kind.AssignmentPattern)
    return known;
  return knownOf(source, fallback.right, frame, depth + 1, path.keys);
}

function knownOf(source: Source, expression: Node, frame: Frame | undefined, depth = 0, keys: string[] = []): Known {
  const node = unwrap(expression);
  const [key, ...rest] = keys;
  const last = node.type === Kind.ObjectExpression ? propertyOf(node, key ?? '') : undefined;
  // A spread that follows is taken to leave a key alone which the caller has written out.
  if (key !== undefined && last) return knownOf(source, last.value, frame, depth, rest);
  const known = knownOfPath(source, extend(source, pathOf(source, node), keys), frame, depth);
  if (known || key !== undefined) return known;
  const constant = literalTypeOf(source, node);
  return constant !== undefined
    ? { constant }
    : depth > 0 && node.type === Kind.Identifier && isTypedObject(source, node)
      ? 'object'
      : undefined;
}

/** The checker leaves `undefined` out of a type unless it is strict, so the annotation has to agree. */
const isTypedObject = (source: Source, name: NodeOf<Kind.Identifier>): boolean => {
  const declared = variableOf(source, name)?.identifiers[0];
  return (
    declared?.optional !== true && typeWrittenOn(declared)?.type === Kind.TSTypeReference && hasObjectType(source, name)
  );
};

function areEqual(source: Source, a: Node, b: Node, frame: Frame): boolean | undefined {
  const subject = unwrap(a);
  const isTypeof = subject.type === Kind.UnaryExpression && subject.operator === 'typeof';
  const left = knownOf(source, isTypeof ? subject.argument : subject, frame);
  const right = left && knownOf(source, b, frame);
  if (!left || !right || right === 'object') return undefined;
  if (!isTypeof)
    return left === 'object'
      ? false
      : left.constant === right.constant || ((left.constant ?? right.constant ?? null) === null ? undefined : false);
  if (left !== 'object') return typeof left.constant === right.constant;
  return right.constant === 'object' || right.constant === 'function' ? undefined : false;
}

/** How a test comes out, where the arguments decide that. */
function outcomeOf(source: Source, expression: Node, frame: Frame): boolean | undefined {
  const test = unwrap(expression);
  const negated = (outcome: boolean | undefined): boolean | undefined => (outcome === undefined ? undefined : !outcome);
  if (test.type === Kind.UnaryExpression && test.operator === '!')
    return negated(outcomeOf(source, test.argument, frame));
  if (test.type === Kind.LogicalExpression && test.operator !== '??') {
    const sides = [test.left, test.right].map((side) => outcomeOf(source, side, frame));
    const decisive = test.operator === '||';
    return sides.includes(decisive) ? decisive : sides.includes(undefined) ? undefined : !decisive;
  }
  if (test.type !== Kind.BinaryExpression) {
    const known = knownOf(source, test, frame);
    return known && (known === 'object' || Boolean(known.constant));
  }
  if (!isEquality(test)) return undefined;
  const isEqual = areEqual(source, test.left, test.right, frame) ?? areEqual(source, test.right, test.left, frame);
  return test.operator.startsWith('=') ? isEqual : negated(isEqual);
}

/** Whether `node` is in a `case` that is not chosen, and that no other falls into. */
function isInOtherCase(source: Source, node: Node, frame: Frame): boolean {
  return [...ancestors(node)].some((above) => {
    if (above.type !== Kind.SwitchCase || !contains(frame.fn, above)) return false;
    const { cases, discriminant } = above.parent;
    const upTo = cases.slice(0, cases.indexOf(above) + 1);
    const from = upTo.findLastIndex((each) => each !== above && jumps(each.consequent.at(-1))) + 1;
    return upTo.slice(from).every(({ test }) => test && areEqual(source, discriminant, test, frame) === false);
  });
}

const jumps = (statement: Node | undefined): boolean =>
  statement?.type === Kind.BlockStatement
    ? jumps(statement.body.at(-1))
    : statement?.type === Kind.BreakStatement || leaves(statement);

/** Whether a test reads nothing but parameters that are given constant text, as `command.trim().startsWith('x')` may. */
function isSettledByArguments(source: Source, test: Node, { fn, caller, call, outer }: Frame): boolean {
  const names = nodesOf(source, Kind.Identifier, test).filter((name) => !isKey(name));
  const isGivenText = (name: Node): boolean => {
    const parameter = parameterAt(source, pathOf(source, name));
    const argument = parameter?.fn === fn ? call.arguments[parameter.index] : undefined;
    const known = argument && knownOf(caller, argument, outer, 1, parameter?.keys);
    return typeof known === 'object' && typeof known.constant === 'string';
  };
  return nodesOf(source, Kind.ThisExpression, test).length === 0 && names.every(isGivenText);
}

/** Whether a node of the frame's function, or of a function within it, does not run for that call. */
export function isRuledOut(source: Source, node: Node, frame: Frame): boolean {
  for (let at: Node | undefined = node; at && at !== frame.fn; at = enclosingFunction(at)) {
    const guards = conditionsOnWayTo(at);
    const isAboutArguments = ({ test }: Guard): boolean =>
      mentionsIn(source, test).some((path) => parameterAt(source, path)?.fn === frame.fn);
    const rulesOut = ({ test, holds }: Guard): boolean => {
      const outcome = outcomeOf(source, test, frame);
      // Such a test comes out the same every time. Which way cannot be told, so the branch is not counted on.
      return outcome === undefined ? holds && isSettledByArguments(source, test, frame) : outcome !== holds;
    };
    if (guards.some((guard) => isAboutArguments(guard) && rulesOut(guard))) return true;
  }
  return isInOtherCase(source, node, frame);
}
