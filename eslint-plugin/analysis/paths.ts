import { parameterOf, variableOf, writesOf, type Variable } from './bindings.js';
import { groupBy, membersNamed, nodesOf, returnedBy } from './nodes.js';
import { perFile, perKey, type Query, type Source } from './source.js';
import {
  ancestors,
  isFunction,
  isNullish,
  keyOf,
  Kind,
  methodOf,
  propertyOf,
  unwrap,
  wrapped,
  type FunctionNode,
  type Node,
} from './syntax.js';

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
export function parameterAt(source: Source, path: Path): ReturnType<typeof parameterOf> {
  const variable = rootVariable(path);
  return variable && parameterOf(source, variable);
}

export const samePath = (a: Path, b: Path): boolean =>
  a.root === b.root && a.keys.length === b.keys.length && a.keys.every((key, index) => key === b.keys[index]);

function ownerOfThis(source: Source, node: Node): Node {
  for (const above of ancestors(node)) if (above.type === Kind.ClassBody) return above;
  return source.ast;
}

interface Assignment {
  object: Node;
  value: Node;
}

const assignmentsTo = (source: Source, key: string): Assignment[] =>
  membersNamed(source, key).flatMap((member) => {
    const { parent } = wrapped(member);
    const assigned =
      parent?.type === Kind.AssignmentExpression && parent.left === wrapped(member) && !isNullish(parent.right);
    return assigned ? [{ object: member.object, value: parent.right }] : [];
  });

const assignmentsByKey = perFile(() => new Map<string, Assignment[]>());

function assignmentsNamed(source: Source, key: string): Assignment[] {
  const known = assignmentsByKey(source);
  const found = known.get(key) ?? assignmentsTo(source, key);
  known.set(key, found);
  return found;
}

/** The path of `keys` read from `path`. It looks into an object literal where nothing can have replaced the key. */
export function extend(source: Source, path: Path, keys: string[]): Path {
  const [key, ...rest] = keys;
  if (key === undefined) return path;
  const object = path.keys.length === 0 ? rootNode(path) : undefined;
  const property = object?.type === Kind.ObjectExpression ? propertyOf(object, key) : undefined;
  if (property?.kind === 'init' && assignmentsNamed(source, key).length === 0)
    return extend(source, pathOf(source, property.value), rest);
  return { root: path.root, keys: [...path.keys, ...keys] };
}

const pathOfVariable = perKey(undefined, (source, variable: Variable): Path | undefined => {
  const [write, ...others] = writesOf(source, variable);
  return write?.kind === 'value' && others.length === 0
    ? extend(source, pathOf(source, write.value), write.keys)
    : undefined;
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

interface Member {
  key: string | undefined;
  value: Node | null;
}

/** The values of a class's fields, methods and getters, by key. */
const classMembers = perKey(
  new Map<string | undefined, never[]>(),
  (source, body: Node): Map<string | undefined, Member[]> => {
    const members = (body.type === Kind.ClassBody ? body.body : []).flatMap((member): Member | Member[] => {
      if (member.type !== Kind.PropertyDefinition && member.type !== Kind.MethodDefinition) return [];
      const key = keyOf(member);
      if (member.type === Kind.PropertyDefinition || member.kind === 'method') return { key, value: member.value };
      return member.kind === 'get' && isFunction(member.value)
        ? returnedBy(source, member.value).map((value) => ({ key, value }))
        : [];
    });
    return groupBy(members, ({ key }) => key);
  },
);

/** The values of a key's assignments, by the root and then by the keys of the object that gets them. */
const valuesByOwner = perKey(new Map<Path['root'], never>(), (source, assignments: Assignment[]) => {
  const byRoot = new Map<Path['root'], Map<string, Node[]>>();
  for (const { object, value } of assignments) {
    const { root, keys } = pathOf(source, object);
    const byKeys = byRoot.get(root) ?? new Map<string, Node[]>();
    const values = byKeys.get(keys.join()) ?? [];
    values.push(value);
    byRoot.set(root, byKeys.set(keys.join(), values));
  }
  return byRoot;
});

/** What is ever stored under `key` of the object at `owner`: by assignment, or as a member of its class. */
export function storedIn(source: Source, owner: Path, key: string): Node[] {
  const body = owner.keys.length === 0 ? rootNode(owner) : undefined;
  const declared =
    body?.type === Kind.ObjectExpression ? [propertyOf(body, key)] : body && classMembers(source, body).get(key);
  return [
    ...(declared ?? [])
      .flatMap((member) => member?.value ?? [])
      .filter((value) => !isNullish(value) && value.type !== Kind.TSEmptyBodyFunctionExpression),
    ...(valuesByOwner(source, assignmentsNamed(source, key)).get(owner.root)?.get(owner.keys.join()) ?? []),
  ];
}

/** Keeps `node = node.next` from growing a path for ever, and a much-assigned variable from costing more than a few. */
const mostPaths = 64;

/** One step from a path toward the values it may have. Nothing where it is as far as it goes. */
function stepsFrom(source: Source, path: Path): Path[] | undefined {
  const through = (value: Node, keys: string[]): Path => extend(source, pathOf(source, value), keys);
  const [node, variable] = [rootNode(path), rootVariable(path)];
  const [key, ...rest] = path.keys;

  const stored = key === undefined ? [] : storedIn(source, { root: path.root, keys: [] }, key).slice(0, mostPaths);
  if (stored.length > 0 && !variable) return stored.map((value) => through(value, rest));
  if (variable) {
    const writes = writesOf(source, variable);
    const steps = [
      ...stored.map((value) => through(value, rest)),
      ...writes.flatMap((write) =>
        write.kind === 'value' ? [through(write.value, [...write.keys, ...path.keys])] : [],
      ),
    ];
    return writes.some(({ kind }) => kind !== 'value') || steps.length === 0 ? [path, ...steps] : steps;
  }
  if (node?.type === Kind.ConditionalExpression)
    return [node.consequent, node.alternate].filter((arm) => !isNullish(arm)).map((arm) => through(arm, path.keys));
  if (node?.type === Kind.LogicalExpression) return [node.left, node.right].map((arm) => through(arm, path.keys));
  if (node?.type === Kind.ArrayExpression && key === '*') {
    const elements = node.elements.flatMap((each) => each ?? []);
    if (elements.length > 0)
      return elements.map((each) =>
        each.type === Kind.SpreadElement ? through(each.argument, path.keys) : through(each, rest),
      );
  }
  return undefined;
}

/** Every value that a path may have, through conditionals, fields and variables assigned more than once. */
export function possiblePaths(source: Source, start: Path): Path[] {
  const seen = [start];
  const ends: Path[] = [];
  for (const path of seen) {
    const steps = seen.length < mostPaths ? stepsFrom(source, path) : undefined;
    if (!steps || steps.includes(path)) ends.push(path);
    for (const step of steps?.slice(0, mostPaths) ?? [])
      if (!seen.some((other) => samePath(other, step))) seen.push(step);
  }
  return ends.length > 0 ? ends : [start];
}

/** Whether two expressions can be told to mean one value, at least on some path. */
export function mayBeSame(source: Source, a: Path, b: Path): boolean {
  if (samePath(a, b)) return true;
  const others = possiblePaths(source, b);
  return possiblePaths(source, a).some((path) => others.some((other) => samePath(path, other)));
}

/** The functions of this file that run when the value of `expression` is called. It sees through `bind`. */
export const functionsOf: Query<Node, FunctionNode[]> = perKey([], (source, expression: Node): FunctionNode[] =>
  possiblePaths(source, pathOf(source, expression)).flatMap((path) => {
    const node = path.keys.length === 0 ? rootNode(path) : undefined;
    if (isFunction(node)) return [node];
    const method = node?.type === Kind.CallExpression ? methodOf(node) : undefined;
    if (method?.name !== 'bind') return [];
    // In `this.stop = this.stop.bind(this)` the method is among the other values.
    return functionsOf(source, method.object);
  }),
);

/** The identifiers and `this.…` members within `outer`, as paths: all that a piece of code mentions. */
export function mentionsIn(source: Source, outer: Node): Path[] {
  const names = nodesOf(source, Kind.Identifier, outer).filter((name) => {
    const { parent } = name;
    if (parent.type === Kind.MemberExpression) return parent.object === name || parent.computed;
    return parent.type !== Kind.Property || parent.value === name || parent.shorthand;
  });
  return [...names, ...nodesOf(source, Kind.MemberExpression, outer)].map((node) => pathOf(source, node));
}
