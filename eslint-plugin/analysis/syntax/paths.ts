// What does an expression stand for, once aliases are followed?
//
//   const { signal } = options;
//   const stop = signal;   // `stop` is the path options.signal

import { groupBy } from '../../lists.js';
import { parameterOf, variableOf, writesOf, type Parameter, type Variable } from './bindings.js';
import { perFile, perKey } from './cache.js';
import { nodesOf } from './node-index.js';
import type { Source } from './source.js';
import { isKey, isNullish, keyOf, Kind, propertyOf, unwrap, type Node } from './tree.js';

/**
 * What an expression stands for once aliases are followed: `keys` read from `root`.
 * The root is the expression that made the value, a variable that cannot be followed (a parameter, an import, one
 * assigned twice), the name of a global, or for `this` the body of the class (outside a class, the program).
 */
export interface Path {
  root: Node | Variable | string;
  keys: string[];
}

export const rootNode = ({ root }: Path): Node | undefined =>
  typeof root === 'object' && 'type' in root ? root : undefined;
export const rootVariable = ({ root }: Path): Variable | undefined =>
  typeof root === 'object' && 'defs' in root ? root : undefined;
export const isOnThis = (path: Path): boolean =>
  rootNode(path)?.type === Kind.ClassBody || rootNode(path)?.type === Kind.Program;

/** The parameter that a path starts from. */
export function parameterAt(source: Source, path: Path): Parameter | undefined {
  const variable = rootVariable(path);
  return variable && parameterOf(source, variable);
}

/** Whether a key of a path picks an element of a list. */
export const isElementKey = (key = ''): boolean => /^(\*|\d+)$/.test(key);

/** Whether a key of a path can be written after a dot by any caller: it is neither private nor computed. */
export const isPlainKey = (key: string): boolean => /^[\w$]+$/.test(key);

export const samePath = (a: Path, b: Path): boolean =>
  a.root === b.root && a.keys.length === b.keys.length && a.keys.every((key, index) => key === b.keys[index]);

function ownerOfThis(source: Source, node: Node): Node {
  for (let above = node.parent; above; above = above.parent) if (above.type === Kind.ClassBody) return above;
  return source.ast;
}

export interface Assignment {
  key: string | undefined;
  object: Node;
  value: Node;
}

/** What the file assigns to members, less `null` and `undefined`, by key. */
export const assignmentsIn = perFile((source) => {
  const assignments: Assignment[] = [];
  for (const { left, right } of nodesOf(source, Kind.AssignmentExpression)) {
    const target = unwrap(left);
    if (target.type === Kind.MemberExpression && !isNullish(right))
      assignments.push({ key: keyOf(target), object: target.object, value: right });
  }
  return groupBy(assignments, ({ key }) => key);
});

/** The path of `keys` read from `path`. It looks into an object literal where nothing can have replaced the key. */
export function extend(source: Source, path: Path, keys: string[]): Path {
  const key = keys[0];
  if (key === undefined) return path;
  if (path.keys.length > 0) return { root: path.root, keys: path.keys.concat(keys) };
  const object = rootNode(path);
  const property = object?.type === Kind.ObjectExpression ? propertyOf(object, key) : undefined;
  return property?.kind === 'init' && !assignmentsIn(source).has(key)
    ? extend(source, pathOf(source, property.value), keys.slice(1))
    : { root: path.root, keys };
}

const pathOfVariable = perKey(undefined, (source, variable: Variable): Path | undefined => {
  const writes = writesOf(source, variable);
  const only = writes.length === 1 ? writes[0] : undefined;
  return only?.kind === 'value' ? extend(source, pathOf(source, only.value), only.keys) : undefined;
});

export function pathOf(source: Source, expression: Node): Path {
  const node = unwrap(expression);
  if (node.type === Kind.Identifier) {
    const variable = variableOf(source, node);
    return (variable && pathOfVariable(source, variable)) ?? { root: variable ?? node.name, keys: [] };
  }
  if (node.type === Kind.ThisExpression) return { root: ownerOfThis(source, node), keys: [] };
  if (node.type === Kind.MemberExpression) return extend(source, pathOf(source, node.object), [keyOf(node) ?? '*']);
  if (node.type === Kind.AssignmentExpression) return pathOf(source, node.right);
  if (node.type === Kind.LogicalExpression) {
    // `options ?? {}` and `signal || undefined` are the left side wherever it matters.
    const fallback = unwrap(node.right);
    if (isNullish(fallback) || (fallback.type === Kind.ObjectExpression && fallback.properties.length === 0))
      return pathOf(source, node.left);
    if (node.operator === '&&') return pathOf(source, fallback);
  }
  return { root: node, keys: [] };
}

/** The expression that made a value, where one did: `resolve(a)` is `[1]` after `const a = [1]`. */
export function resolve(source: Source, expression: Node): Node | undefined {
  const path = pathOf(source, expression);
  return path.keys.length === 0 && !isOnThis(path) ? rootNode(path) : undefined;
}

/** The identifiers and `this.…` members within `outer`, as paths: all that a piece of code mentions. */
export function mentionsIn(source: Source, outer: Node): Path[] {
  const names = nodesOf(source, Kind.Identifier, outer).filter((name) => !isKey(name));
  return [...names, ...nodesOf(source, Kind.MemberExpression, outer)].map((node) => pathOf(source, node));
}

/** The path of `a.b.c` or `this.b` as it is written. No alias is followed, since what it was copied from may have changed. */
export function writtenPathOf(source: Source, expression: Node): Path | undefined {
  const node = unwrap(expression);
  if (node.type === Kind.ThisExpression) return pathOf(source, node);
  const variable = node.type === Kind.Identifier ? variableOf(source, node) : undefined;
  if (variable) return { root: variable, keys: [] };
  if (node.type !== Kind.MemberExpression || node.computed) return undefined;
  const owner = writtenPathOf(source, node.object);
  return owner && { root: owner.root, keys: [...owner.keys, keyOf(node) ?? '*'] };
}

/** Whether a path is `owner`, or is read from it. */
export const startsWithPath = (path: Path, owner: Path): boolean =>
  path.root === owner.root && owner.keys.every((key, index) => key === path.keys[index]);
