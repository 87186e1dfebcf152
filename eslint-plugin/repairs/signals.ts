import { natureOf } from '../analysis/model/signals/recognition.js';
import { lookUp, variableOf } from '../analysis/syntax/bindings.js';
import type { Source } from '../analysis/syntax/source.js';
import { textOf } from '../analysis/syntax/text.js';
import {
  ancestors,
  enclosingFunction,
  isFunction,
  Kind,
  memberOn,
  unwrap,
  wrapped,
  type Node,
} from '../analysis/syntax/tree.js';
import { layoutOf } from './layout.js';

/** The name or `this` that `a.b.c` starts from. Nothing where evaluating it twice may have an effect. */
function baseOf(expression: Node): Node | undefined {
  const node = unwrap(expression);
  if (node.type === Kind.Identifier || node.type === Kind.ThisExpression) return node;
  const isPlain = node.type === Kind.MemberExpression && (!node.computed || node.property.type === Kind.Literal);
  return isPlain ? baseOf(node.object) : undefined;
}

function binderOfThis(node: Node): Node | undefined {
  for (const above of ancestors(node)) {
    if (above.type === Kind.ClassBody) return above;
    if (isFunction(above) && above.type !== Kind.ArrowFunctionExpression) return above;
  }
  return undefined;
}

/**
 * The text to put before a key of `signal`, as in `options?.signal?.`, for use at `place`.
 * Nothing where the expression cannot be repeated, or would mean something else there.
 */
export function accessorOf(source: Source, signal: Node, place: Node = signal): string | undefined {
  const [base, node] = [baseOf(signal), unwrap(signal)];
  if (!base) return undefined;
  const isSame =
    base.type === Kind.Identifier
      ? lookUp(source, base.name, place) === variableOf(source, base)
      : binderOfThis(base) === binderOfThis(place);
  const text = textOf(source, node);
  if (!isSame || !/^[\w$][^\n/]*$/.test(text)) return undefined;

  // TypeScript forgets within a closure that a property was found to be there.
  const losesNarrowing =
    layoutOf(source).isTypeScript &&
    node.type === Kind.MemberExpression &&
    enclosingFunction(place) !== enclosingFunction(node) &&
    natureOf(source, node.object) !== 'controller';
  if (memberOn(node)?.optional || losesNarrowing || (text.includes('?.') && !memberOn(node))) return `${text}?.`;
  const outer = wrapped(node);
  if (outer.type === Kind.TSNonNullExpression) return `${text}!.`;
  // A cast would have to be repeated, and a statement that starts with a bracket can join the line above.
  return outer === node ? `${text}.` : undefined;
}
