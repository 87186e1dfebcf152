// What is this node, and what stands right around it? These look at the tree alone, and see through TypeScript's casts.
//
//   (job as Job)!.cancel();   // methodOf gives `job` and 'cancel'

import { AST_NODE_TYPES as Kind, type TSESTree } from '@typescript-eslint/types';

export { Kind };
export type Node = TSESTree.Node;
export type NodeOf<K extends Kind> = Extract<Node, { type: K }>;
export type Call = TSESTree.CallExpression | TSESTree.NewExpression;
export type FunctionNode =
  TSESTree.FunctionDeclaration | TSESTree.FunctionExpression | TSESTree.ArrowFunctionExpression;
export type Loop = NodeOf<
  Kind.ForStatement | Kind.ForInStatement | Kind.ForOfStatement | Kind.WhileStatement | Kind.DoWhileStatement
>;
export type Range = [start: number, end: number];

type Wrapper = NodeOf<
  | Kind.ChainExpression
  | Kind.TSAsExpression
  | Kind.TSNonNullExpression
  | Kind.TSSatisfiesExpression
  | Kind.TSTypeAssertion
  | Kind.TSInstantiationExpression
>;

const wrappers = new Set([
  Kind.ChainExpression,
  Kind.TSAsExpression,
  Kind.TSNonNullExpression,
  Kind.TSSatisfiesExpression,
  Kind.TSTypeAssertion,
  Kind.TSInstantiationExpression,
]);
export const functionKinds = [Kind.FunctionDeclaration, Kind.FunctionExpression, Kind.ArrowFunctionExpression] as const;
const functions = new Set<Kind | undefined>(functionKinds);
const loops = new Set([
  Kind.ForStatement,
  Kind.ForInStatement,
  Kind.ForOfStatement,
  Kind.WhileStatement,
  Kind.DoWhileStatement,
]);

const isWrapper = (node: Node): node is Wrapper => wrappers.has(node.type);

export const isLoop = (node: Node): node is Loop => loops.has(node.type);

export const isFunction = (node: Node | null | undefined): node is FunctionNode => functions.has(node?.type);

export const isCall = (node: Node | undefined): node is Call =>
  node?.type === Kind.CallExpression || node?.type === Kind.NewExpression;

/** The expression inside casts, `!`, an optional chain, and the `(0, f)` that compilers write. */
export function unwrap(node: Node): Node {
  const { type } = node;
  if (type === Kind.Identifier || type === Kind.MemberExpression || type === Kind.CallExpression) return node;
  if (isWrapper(node)) return unwrap(node.expression);
  const last = type === Kind.SequenceExpression ? node.expressions.at(-1) : undefined;
  return last ? unwrap(last) : node;
}

/** What an `await` waits for. Anything else stays as it is. */
export const withoutAwait = <Given extends Node | undefined>(node: Given): Given | Node =>
  node?.type === Kind.AwaitExpression ? unwrap(node.argument) : node;

/** The reverse of `unwrap`: the outermost node that still has this value. Its parent is what uses the value. */
export function wrapped(node: Node): Node {
  const { parent } = node;
  const passes =
    parent && (isWrapper(parent) || (parent.type === Kind.SequenceExpression && parent.expressions.at(-1) === node));
  return passes ? wrapped(parent) : node;
}

/** The nodes around `node`, nearest first. */
export function* ancestors(node: Node): Generator<Node, void> {
  for (let above = node.parent; above; above = above.parent) yield above;
}

export function enclosingFunction(node: Node): FunctionNode | undefined {
  for (let above = node.parent; above; above = above.parent) if (isFunction(above)) return above;
  return undefined;
}

/** Whether `inner` is `outer` or lies within it. Both must be of one file. */
export const contains = (outer: Node, inner: Node): boolean =>
  outer.range[0] <= inner.range[0] && inner.range[1] <= outer.range[1];

/** The text of a string literal, or of a template with no placeholder. */
export function stringOf(node: Node | undefined): string | undefined {
  const inner = node && unwrap(node);
  if (inner?.type === Kind.Literal) return typeof inner.value === 'string' ? inner.value : undefined;
  if (inner?.type !== Kind.TemplateLiteral || inner.expressions.length > 0) return undefined;
  return inner.quasis[0]?.value.cooked ?? undefined;
}

export function isNullish(node: Node): boolean {
  const inner = unwrap(node);
  if (inner.type === Kind.Literal) return inner.raw === 'null';
  if (inner.type === Kind.UnaryExpression) return inner.operator === 'void' && inner.argument.type === Kind.Literal;
  return inner.type === Kind.Identifier && inner.name === 'undefined';
}

type Keyed = NodeOf<
  Kind.MemberExpression | Kind.Property | Kind.PropertyDefinition | Kind.MethodDefinition | Kind.TSPropertySignature
>;

/** The key of a member or property: `a`, `#a`, or for a key held in a name, `[a]` and `[Symbol.dispose]`. */
export function keyOf(node: Keyed): string | undefined {
  const key = unwrap(node.type === Kind.MemberExpression ? node.property : node.key);
  if (key.type === Kind.Identifier) return node.computed ? `[${key.name}]` : key.name;
  if (key.type === Kind.PrivateIdentifier) return `#${key.name}`;
  if (key.type === Kind.MemberExpression && key.object.type === Kind.Identifier)
    return `[${key.object.name}.${keyOf(key) ?? ''}]`;
  return key.type === Kind.Literal ? String(key.value) : stringOf(key);
}

/** Whether a name is only a key, as in `a.key` or `{ key: a }`, and so means no variable. */
export function isKey(name: Node): boolean {
  const { parent } = name;
  if (parent?.type === Kind.MemberExpression) return parent.property === name && !parent.computed;
  return parent?.type === Kind.Property && parent.key === name && !parent.computed && !parent.shorthand;
}

/** The last name of `a` or `x.y.a`. */
export function nameOf(node: Node): string | undefined {
  const inner = unwrap(node);
  if (inner.type === Kind.Identifier) return inner.name;
  return inner.type === Kind.MemberExpression ? keyOf(inner) : undefined;
}

/** Whether the last name of `a` or `x.y.a` is one of `names`. */
export const isNamed = (node: Node, names: RegExp): boolean => names.test(nameOf(node) ?? '');

export const isCallTo = (call: Call, names: RegExp): boolean => isNamed(call.callee, names);

/** Splits the call `object.name(…)`. */
export function methodOf(call: Call): { object: Node; name: string } | undefined {
  const callee = unwrap(call.callee);
  if (callee.type !== Kind.MemberExpression) return undefined;
  const name = keyOf(callee);
  return name === undefined ? undefined : { object: unwrap(callee.object), name };
}

/** The call that `node` is an argument of. */
export function callTaking(node: Node): Call | undefined {
  const outer = wrapped(node);
  return isCall(outer.parent) && outer.parent.callee !== outer ? outer.parent : undefined;
}

/** The call that is handed `fn`, as an argument or as a property of one. */
export const callTakingCallback = (fn: FunctionNode): Call | undefined =>
  callTaking(fn.parent.type === Kind.Property ? fn.parent.parent : fn);

/** The call that `node` is the callee of. */
export function callOf(node: Node): Call | undefined {
  const outer = wrapped(node);
  return isCall(outer.parent) && outer.parent.callee === outer ? outer.parent : undefined;
}

/** The member expression that reads a key of `node`. */
export function memberOn(node: Node): TSESTree.MemberExpression | undefined {
  const outer = wrapped(node);
  return outer.parent?.type === Kind.MemberExpression && outer.parent.object === outer ? outer.parent : undefined;
}

/** The assignment that `node` is the target of. */
export function assignmentTo(node: Node): TSESTree.AssignmentExpression | undefined {
  const outer = wrapped(node);
  return outer.parent?.type === Kind.AssignmentExpression && outer.parent.left === outer ? outer.parent : undefined;
}

/** Whether the function around `node` waits there: at an `await`, a `yield` or a `for await`. */
export const suspends = (node: Node): boolean =>
  node.type === Kind.AwaitExpression ||
  node.type === Kind.YieldExpression ||
  (node.type === Kind.ForOfStatement && node.await);

/** The last property of an object literal with this key. */
export const propertyOf = (object: TSESTree.ObjectExpression, key: string): TSESTree.Property | undefined =>
  object.properties.filter((each) => each.type === Kind.Property).findLast((each) => keyOf(each) === key);

/** Where an editor should point: the callee of a call and the target of an assignment, not a whole listener. */
export function headOf(node: Node): Range {
  if (isCall(node)) return [node.range[0], node.callee.range[1]];
  return node.type === Kind.AssignmentExpression ? node.left.range : node.range;
}

/** The name of a function, or of the variable or key that holds it. */
export function functionName(fn: FunctionNode): string | undefined {
  if (fn.id) return fn.id.name;
  const { parent } = wrapped(fn);
  switch (parent?.type) {
    case Kind.Property:
    case Kind.MethodDefinition:
    case Kind.PropertyDefinition:
      return keyOf(parent);
    case Kind.VariableDeclarator:
      return nameOf(parent.id);
    case Kind.AssignmentExpression:
      return nameOf(parent.left);
    default:
      return undefined;
  }
}

/** A name or pattern, less its default. */
export const patternOf = (target: Node): Node => (target.type === Kind.AssignmentPattern ? target.left : target);

/** The parameters that a call fills, which TypeScript's `this` is not among. */
export function parametersOf({ params }: { params: Node[] }): Node[] {
  const first = params[0];
  return first?.type === Kind.Identifier && first.name === 'this' ? params.slice(1) : params;
}
