// Which values can an expression have, through conditions, fields and variables that are assigned more than once?
//
//   this.stop = fast ? cancel : close;   // calling `this.stop` runs `cancel` or `close`

import { stateHolders } from '../../known-apis/frameworks.js';
import { groupBy } from '../../lists.js';
import { variableOf, writesOf, type Variable } from '../syntax/bindings.js';
import { perFile, perKey, type Query } from '../syntax/cache.js';
import { callsNamed, nodesOf, returnedBy } from '../syntax/node-index.js';
import {
  assignmentsIn,
  extend,
  pathOf,
  rootNode,
  rootVariable,
  samePath,
  type Assignment,
  type Path,
} from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  isFunction,
  isKey,
  isNullish,
  keyOf,
  Kind,
  methodOf,
  nameOf,
  propertyOf,
  type Call,
  type FunctionNode,
  type Node,
  type NodeOf,
} from '../syntax/tree.js';
import { initialState, keysOfState, setterOf } from './state-holders.js';

/** The values of a class's fields, methods and getters, by key. */
const classMembers = perKey(undefined, (source, { body }: NodeOf<Kind.ClassBody>) => {
  const members: { key: string | undefined; value: Node | null }[] = [];
  for (const member of body) {
    if (member.type !== Kind.PropertyDefinition && member.type !== Kind.MethodDefinition) continue;
    const key = keyOf(member);
    if (member.type === Kind.PropertyDefinition || member.kind === 'method') members.push({ key, value: member.value });
    else if (member.kind === 'get' && isFunction(member.value))
      for (const value of returnedBy(source, member.value)) members.push({ key, value });
  }
  return groupBy(members, ({ key }) => key);
});

/** What an object literal or a class declares under a key. */
function declaredIn(source: Source, body: Node | undefined, key: string): Node[] {
  if (body?.type !== Kind.ObjectExpression && body?.type !== Kind.ClassBody) return [];
  const members = body.type === Kind.ClassBody ? classMembers(source, body)?.get(key) : [propertyOf(body, key)];
  const values: Node[] = [];
  for (const member of members ?? []) {
    const value = member?.value;
    if (value && !isNullish(value) && value.type !== Kind.TSEmptyBodyFunctionExpression) values.push(value);
  }
  return values;
}

/** The keys under which the file puts anything. A framework fills those of its refs. */
const keysFilledIn = perFile((source): Set<string | undefined> => {
  const keys = new Set([...assignmentsIn(source).keys(), ...[...stateHolders.values()].flatMap((each) => each.keys)]);
  for (const kind of [Kind.Property, Kind.PropertyDefinition, Kind.MethodDefinition] as const)
    for (const member of nodesOf(source, kind)) keys.add(keyOf(member));
  return keys;
});

/** Whether an expression reads a key that the file never fills, as `list.push` does. It is then no alias of anything. */
export const isForeignMember = (source: Source, node: Node): boolean =>
  node.type === Kind.MemberExpression && !node.computed && !keysFilledIn(source).has(keyOf(node));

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
  const declared = declaredIn(source, owner.keys.length === 0 ? rootNode(owner) : undefined, key);
  const assignments = assignmentsIn(source).get(key);
  const assigned = assignments && valuesByOwner(source, assignments).get(owner.root)?.get(owner.keys.join());
  return assigned ? declared.concat(assigned) : declared;
}

/** Keeps `node = node.next` from growing a path for ever, and a much-assigned variable from costing more than a few. */
const mostPaths = 64;

const through = (source: Source, value: Node, keys: string[]): Path => extend(source, pathOf(source, value), keys);

/** The arms of a choice, or the elements of a list. */
function stepsInto(source: Source, node: Node | undefined, keys: string[]): Path[] | undefined {
  if (node?.type === Kind.ConditionalExpression)
    return [node.consequent, node.alternate].filter((arm) => !isNullish(arm)).map((arm) => through(source, arm, keys));
  if (node?.type === Kind.LogicalExpression) return [node.left, node.right].map((arm) => through(source, arm, keys));
  if (node?.type !== Kind.ArrayExpression || keys[0] !== '*') return undefined;
  const steps = node.elements
    .filter((each) => each !== null)
    .map((each) =>
      each.type === Kind.SpreadElement ? through(source, each.argument, keys) : through(source, each, keys.slice(1)),
    );
  return steps.length > 0 ? steps : undefined;
}

/** What the ref or the state that `call` makes is given at first, and through its setter. */
function stepsIntoState(source: Source, call: Call, keys: string[]): Path[] {
  const held = keysOfState(call);
  if (!held?.every((key, index) => key === keys[index])) return [];
  const setter = setterOf(call);
  const set = (setter ? callsNamed(source, nameOf(setter) ?? '') : []).flatMap(({ arguments: [value] }) => value ?? []);
  return [...initialState(source, call), ...set.filter((value) => !isNullish(value))].map((value) =>
    through(source, value, keys.slice(held.length)),
  );
}

/** One step from a path toward the values it may have. Nothing where it is as far as it goes. */
function stepsFrom(source: Source, path: Path): Path[] | undefined {
  const { root, keys } = path;
  const stored = keys[0] === undefined ? [] : storedIn(source, { root, keys: [] }, keys[0]);
  const steps = stored.slice(0, mostPaths).map((value) => through(source, value, keys.slice(1)));
  const node = rootNode(path);
  const variable = rootVariable(path);
  if (node?.type === Kind.CallExpression) steps.push(...stepsIntoState(source, node, keys));
  if (!variable) return steps.length > 0 ? steps : stepsInto(source, node, keys);

  let isOpen = false;
  for (const write of writesOf(source, variable)) {
    if (write.kind === 'value') steps.push(through(source, write.value, write.keys.concat(keys)));
    else isOpen = true;
  }
  if (steps.length === 0) return undefined;
  return isOpen ? [path, ...steps] : steps;
}

/** Every value that a path may have, through conditionals, fields and variables assigned more than once. */
export function possiblePaths(source: Source, start: Path): Path[] {
  const first = stepsFrom(source, start);
  if (!first) return [start];
  const seen = [start];
  const ends: Path[] = [];
  for (const path of seen) {
    const steps = path === start ? first : seen.length < mostPaths ? stepsFrom(source, path) : undefined;
    if (!steps || steps.includes(path)) ends.push(path);
    for (const step of steps?.slice(0, mostPaths) ?? [])
      if (!seen.some((other) => samePath(other, step))) seen.push(step);
  }
  return ends.length > 0 ? ends : [start];
}

/** `possiblePaths` for an expression. */
export const possibleValues: Query<Node, Path[]> = perKey([], (source, expression: Node): Path[] =>
  possiblePaths(source, pathOf(source, expression)),
);

/** Whether two expressions can be told to mean one value, at least on some path. */
export function mayBeSame(source: Source, a: Path, b: Path): boolean {
  if (samePath(a, b)) return true;
  const others = possiblePaths(source, b);
  return possiblePaths(source, a).some((path) => others.some((other) => samePath(path, other)));
}

/** The functions of this file that run when the value of `expression` is called. It sees through `bind`. */
export const functionsOf: Query<Node, FunctionNode[]> = perKey([], (source, expression: Node): FunctionNode[] => {
  const functions: FunctionNode[] = [];
  if (isForeignMember(source, expression)) return functions;
  for (const path of possibleValues(source, expression)) {
    const node = path.keys.length === 0 ? rootNode(path) : undefined;
    const method = node?.type === Kind.CallExpression ? methodOf(node) : undefined;
    if (isFunction(node)) functions.push(node);
    // In `this.stop = this.stop.bind(this)` the method is among the other values.
    else if (method?.name === 'bind') functions.push(...functionsOf(source, method.object));
  }
  return functions;
});

/** The values that an expression is chosen from or put together of. */
export function partsOf(node: Node): Node[] | undefined {
  switch (node.type) {
    case Kind.SpreadElement:
      return [node.argument];
    case Kind.ObjectExpression:
      return node.properties.map((each) => (each.type === Kind.Property ? each.value : each));
    case Kind.ArrayExpression:
      return node.elements.flatMap((each) => each ?? []);
    case Kind.ConditionalExpression:
      return [node.consequent, node.alternate];
    case Kind.LogicalExpression:
      return node.operator === '&&' ? [node.right] : [node.left, node.right];
    case Kind.AssignmentExpression:
      return [node.right];
    default:
      return undefined;
  }
}

/** Whether a piece of code reads one of some variables, or a value worked out from one in at most `steps`. */
export function dependsOn(source: Source, node: Node, variables: ReadonlySet<Variable>, steps = 3): boolean {
  return nodesOf(source, Kind.Identifier, node).some((name) => {
    const variable = isKey(name) ? undefined : variableOf(source, name);
    if (!variable || variables.has(variable)) return variable !== undefined;
    return (
      steps > 0 &&
      writesOf(source, variable).some(
        (write) =>
          write.kind === 'value' && !isFunction(write.value) && dependsOn(source, write.value, variables, steps - 1),
      )
    );
  });
}
