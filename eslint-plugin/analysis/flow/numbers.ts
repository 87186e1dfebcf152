// How large can a number be, as far as constants show?
//
//   const pause = 200 + Math.random() * 100;   // at most 300

import type { Parameter } from '../syntax/bindings.js';
import { globalOf } from '../syntax/imports.js';
import { parameterAt, resolve, rootNode, rootVariable } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { isCall, Kind, unwrap, type Node } from '../syntax/tree.js';
import { literalTypeOf } from '../syntax/type-checker.js';
import { possibleValues } from './values.js';

/** What the parameters of a function stand for, at one call of it. */
export type Bound = (parameter: Parameter) => number | undefined;

/** Enough for a constant that is made of other constants. */
const deepest = 6;

function combined(operator: string, [a = Infinity, b = Infinity]: number[]): number {
  if (operator === '+') return a + b;
  if (operator === '*') return a === 0 || b === 0 ? 0 : a * b;
  if (operator === '**') return a ** b;
  if (operator === '-') return a;
  return operator === '/' && b !== Infinity ? a / b : Infinity;
}

function ofCall(name: string | undefined, parts: number[]): number {
  if (name === 'Math.random') return 1;
  if (name === 'Math.min') return Math.min(...parts);
  return ['Math.max', 'Math.floor', 'Math.ceil', 'Math.round'].includes(name ?? '') ? Math.max(...parts) : Infinity;
}

/** The largest value of a number that is not negative. It is `Infinity` where the code does not show one. */
export function largestValue(source: Source, expression: Node, bound?: Bound, depth = 0): number {
  const of = (part: Node): number => (depth < deepest ? largestValue(source, part, bound, depth + 1) : Infinity);
  const typed = literalTypeOf(source, unwrap(expression));
  if (typeof typed === 'number') return typed;
  // A setting is taken to stay near its default.
  const choice = resolve(source, expression);
  if (choice?.type === Kind.LogicalExpression && choice.operator !== '&&' && of(choice.right) > 0)
    return of(choice.right);
  const values = possibleValues(source, expression).map((path) => {
    const node = path.keys.length === 0 ? rootNode(path) : undefined;
    const parameter = path.keys.length === 0 ? parameterAt(source, path) : undefined;
    if (node?.type === Kind.Literal)
      return typeof node.value === 'number' && !isChangedInPlace(node) ? node.value : Infinity;
    if (node?.type === Kind.BinaryExpression) return combined(node.operator, [node.left, node.right].map(of));
    if (isCall(node)) return ofCall(globalOf(source, node.callee), node.arguments.map(of));
    const declared = parameter && rootVariable(path)?.identifiers[0]?.parent;
    return (
      (parameter && bound?.(parameter)) ??
      (declared?.type === Kind.AssignmentPattern ? of(declared.right) || Infinity : Infinity)
    );
  });
  return Math.max(...values);
}

/** The `2` of `delay *= 2` is among the values of `delay`, but is not one that it has. */
const isChangedInPlace = ({ parent }: Node): boolean =>
  parent?.type === Kind.AssignmentExpression && parent.operator !== '=';
