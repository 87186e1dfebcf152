// How to write a signal at some place, so that it means the same signal there.
//
//   function load(options) { … }   // `options?.signal`, since the options may be left out

import type { Given } from '../analysis/model/signals/parameters.js';
import { natureOf } from '../analysis/model/signals/recognition.js';
import { armsOfText } from '../analysis/model/signals/written-types.js';
import { typeWrittenOn } from '../analysis/syntax/annotations.js';
import { lookUp, readsOf, variableOf, type Variable } from '../analysis/syntax/bindings.js';
import { perKey } from '../analysis/syntax/cache.js';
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
import type { Edit } from '../rule.js';
import { addProperty, propertyWith } from './arguments.js';
import { freeName, layoutOf } from './layout.js';
import { operationWith, type Operation } from './safety/operation.js';
import { Obstacle } from './safety/plan.js';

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

/** How to write a signal at some place, and the edits that it takes for that to mean it. */
export interface Spelling {
  text: string;
  /** What may stand in the signal's place. */
  missing?: Given['missing'];
  edits: Edit[];
}

/** Whether the options that hold a signal may be left out themselves. */
const mayBeLeftOut = perKey(true, (source, holder: Variable): boolean => {
  const [name] = holder.identifiers;
  if (!name || name.parent.type === Kind.AssignmentPattern || name.parent.type === Kind.RestElement) return false;
  const written = typeWrittenOn(name);
  if (written)
    return (
      name.optional ||
      (written.type === Kind.TSUnionType && armsOfText(textOf(source, written)).length < written.types.length)
    );
  if (name.parent.type === Kind.VariableDeclarator && name.parent.init?.type === Kind.NewExpression) return false;
  const reads = readsOf(holder);
  const isTested = reads.some((read) => memberOn(read)?.optional ?? read.parent?.type === Kind.LogicalExpression);
  return isTested || !reads.some((read) => memberOn(read));
});

/** Nothing where another variable hides the signal, or it is declared only later. */
export function spell(source: Source, { holder, keys, missing, ambient, fn }: Given, at: Node): Spelling | undefined {
  // Any link but the first may be the one that is missing.
  const joined = (base: string, isOptional: boolean, rest: string[]): string =>
    base + rest.map((key, index) => `${isOptional || (missing && index > 0 && !ambient) ? '?' : ''}.${key}`).join('');
  if ('defs' in holder) {
    const isLater = holder.identifiers.some(({ range }) => range[0] > at.range[0]);
    if (lookUp(source, holder.name, at) !== holder || isLater) return undefined;
    const isOptional = keys.length > 0 && !ambient && mayBeLeftOut(source, holder);
    return {
      text: joined(holder.name, isOptional, keys),
      missing: missing ?? (isOptional ? 'undefined' : undefined),
      edits: [],
    };
  }
  if (holder.type === Kind.ThisExpression)
    return binderOfThis(holder) === binderOfThis(at)
      ? { text: joined('this', false, keys), missing, edits: [] }
      : undefined;
  const [key = '', ...deeper] = keys;
  const name = freeName(source, key, fn.body);
  const edits = [addProperty(source, holder, propertyWith(key, name))];
  return { text: joined(name, missing !== undefined && !ambient, deeper), missing, edits };
}

export const hiddenSignal = new Obstacle(
  'The signal cannot be named here, since another variable hides it or it is declared only later.',
  'Rename the variable that hides it, or declare the signal earlier.',
);

/** The text to put before a member of the signal. */
export const withDot = ({ text, missing }: Spelling): string => `${text}${missing ? '?' : ''}.`;

export const checkOf = (spelling: Spelling): string => `${withDot(spelling)}throwIfAborted()`;

export function operationOf(source: Source, signal: Given): Operation {
  return {
    ...operationWith(source, signal),
    signalAt(place) {
      const spelling = spell(source, signal, place);
      return spelling && withDot(spelling);
    },
  };
}
