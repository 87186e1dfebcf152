// Where does a value go?
//
//   const stop = listen();
//   return { stop };   // the result of `listen` is returned under the key 'stop'

import { conventions } from '../../known-apis/conventions.js';
import { parameterOf, readsOf, variableOf, type Variable } from '../syntax/bindings.js';
import { membersNamed, nodesOf, within } from '../syntax/node-index.js';
import { isOnThis, pathOf, rootNode, rootVariable } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  callOf,
  enclosingFunction,
  isCall,
  isFunction,
  keyOf,
  Kind,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
  type NodeOf,
} from '../syntax/tree.js';

/**
 * What the code does with a value. `node` is the expression that holds it there, and `keys` lead from that
 * expression to the value: in `use({ stop })`, the object is passed with the keys `['stop']`.
 */
export type Use = { node: Node; keys: string[] } & (
  | { kind: 'called'; call: Call }
  | { kind: 'passed'; call: Call; index: number }
  | { kind: 'returned'; fn: FunctionNode }
  /** Put in a field of an object or class. */
  | { kind: 'stored'; key: string; at: Node }
  /** A key of the value itself is read. */
  | { kind: 'read'; member: NodeOf<Kind.MemberExpression> }
  | { kind: 'awaited' }
  /** Declared with `using`. */
  | { kind: 'disposed' }
  /** Exported, yielded, iterated: gone where the file cannot follow. */
  | { kind: 'escaped' }
);

/** The key of whatever `using` calls. It stands for each way to spell that. */
export const disposeKey = '[Symbol.dispose]';

const matches = (wanted: string, key: string | undefined): boolean =>
  wanted === key || wanted === '*' || (wanted === disposeKey && conventions.disposeMethod.test(key ?? ''));

/** Parents that only look at a value, or drop it. */
const merelyLooking = new Set([
  Kind.ExpressionStatement,
  Kind.UnaryExpression,
  Kind.BinaryExpression,
  Kind.IfStatement,
  Kind.WhileStatement,
  Kind.DoWhileStatement,
  Kind.ForStatement,
  Kind.SequenceExpression,
]);

const isExport = (node: Node | undefined): boolean =>
  node?.type === Kind.ExportNamedDeclaration || node?.type === Kind.ExportDefaultDeclaration;

/** A value is not followed deeper into what holds it. That ends `list = [list]`. */
export const mostKeys = 4;

/** Follows a value forward through variables, object literals and destructuring. */
export class Follower {
  readonly uses: Use[] = [];
  readonly #seen = new Map<Variable, Set<string>>();
  protected readonly source: Source;

  constructor(source: Source) {
    this.source = source;
  }

  protected record(use: Use): void {
    this.uses.push(use);
  }

  /** A member is read of something that holds the value under `key`, and then `rest`. */
  protected member(member: NodeOf<Kind.MemberExpression>, key: string, rest: string[]): void {
    if (matches(key, keyOf(member))) this.value(member, rest);
  }

  variable(variable: Variable | undefined, keys: string[], from: Node): void {
    const seen = (variable && this.#seen.get(variable)) ?? new Set<string>();
    if (seen.has(keys.join()) || keys.length > mostKeys) return;
    // The declaration of a parameter is its function, whose export gives no parameter away.
    const declaration = variable && !parameterOf(this.source, variable) ? variable.defs[0]?.node : undefined;
    if (
      !variable ||
      isExport(declaration?.parent) ||
      (declaration?.type === Kind.VariableDeclarator && isExport(declaration.parent.parent))
    ) {
      this.record({ kind: 'escaped', node: from, keys });
    }
    if (!variable) return;
    this.#seen.set(variable, seen.add(keys.join()));
    for (const read of readsOf(variable)) this.value(read, keys);
  }

  assign(pattern: Node, keys: string[], from: Node): void {
    const target = unwrap(pattern);
    const [key, ...rest] = keys;
    if (target.type === Kind.Identifier) this.variable(variableOf(this.source, target), keys, from);
    else if (target.type === Kind.AssignmentPattern) this.assign(target.left, keys, from);
    else if (target.type === Kind.MemberExpression) {
      const field = keyOf(target) ?? '*';
      this.record({ kind: 'stored', node: from, keys, key: field, at: target });
      const owner = unwrap(target.object);
      const variable = owner.type === Kind.Identifier ? variableOf(this.source, owner) : undefined;
      if (variable?.defs[0]?.node.type === Kind.VariableDeclarator) this.variable(variable, [field, ...keys], from);
    } else if (key !== undefined && target.type === Kind.ObjectPattern) {
      const taken = target.properties.find((each) => each.type === Kind.RestElement || matches(key, keyOf(each)));
      if (taken?.type === Kind.RestElement) this.assign(taken.argument, keys, from);
      else if (taken) this.assign(taken.value, rest, from);
    } else if (key !== undefined && target.type === Kind.ArrayPattern) {
      for (const [index, each] of target.elements.entries())
        if (each && matches(key, String(index))) this.assign(each, rest, from);
    }
  }

  value(expression: Node, keys: string[]): void {
    const node = wrapped(expression);
    const { parent } = node;
    if (node.type === Kind.FunctionDeclaration && node.id) this.variable(variableOf(this.source, node.id), keys, node);
    else if (!parent || merelyLooking.has(parent.type)) return;
    else if (isFunction(parent)) this.record({ kind: 'returned', node, keys, fn: parent });
    else if (!isCall(parent)) this.#inside(parent, node, keys);
    else if (parent.callee === node) this.record({ kind: 'called', node, keys, call: parent });
    else
      this.record({
        kind: 'passed',
        node,
        keys,
        call: parent,
        index: parent.arguments.findIndex((each) => each === node),
      });
  }

  #inside(parent: Node, node: Node, keys: string[]): void {
    switch (parent.type) {
      case Kind.MemberExpression:
        if (keys[0] === undefined) this.record({ kind: 'read', node, keys, member: parent });
        else this.member(parent, keys[0], keys.slice(1));
        return;
      case Kind.VariableDeclarator:
        if (parent.parent.kind.endsWith('using')) this.record({ kind: 'disposed', node, keys });
        this.assign(parent.id, keys, node);
        return;
      case Kind.AssignmentExpression:
        if (parent.right !== node) return;
        this.assign(parent.left, keys, node);
        this.value(parent, keys);
        return;
      case Kind.AwaitExpression:
        this.record({ kind: 'awaited', node, keys });
        this.value(parent, keys);
        return;
      case Kind.ConditionalExpression:
        if (parent.test !== node) this.value(parent, keys);
        return;
      case Kind.LogicalExpression:
        if (parent.operator !== '&&' || parent.right === node) this.value(parent, keys);
        return;
      case Kind.Property:
        if (parent.parent.type === Kind.ObjectExpression) this.value(parent.parent, [keyOf(parent) ?? '*', ...keys]);
        return;
      case Kind.SpreadElement:
        if (parent.parent.type === Kind.ObjectExpression && keys.length > 0) this.value(parent.parent, keys);
        else this.record({ kind: 'escaped', node, keys });
        return;
      case Kind.ArrayExpression:
        this.value(parent, ['*', ...keys]);
        return;
      case Kind.PropertyDefinition:
      case Kind.MethodDefinition:
        this.record({ kind: 'stored', node, keys, key: keyOf(parent) ?? '*', at: parent });
        return;
      default: {
        const fn = parent.type === Kind.ReturnStatement ? enclosingFunction(parent) : undefined;
        this.record(fn ? { kind: 'returned', node, keys, fn } : { kind: 'escaped', node, keys });
      }
    }
  }
}

/** What becomes of the value that `node` makes, or of what `keys` lead to from it. */
export function usesOf(source: Source, node: Node, keys: string[] = []): Use[] {
  const follower = new Follower(source);
  follower.value(node, keys);
  return follower.uses;
}

/** What becomes of what `keys` lead to from the value that a name or a pattern is given. */
export function usesOfPattern(source: Source, pattern: Node, keys: string[] = []): Use[] {
  const follower = new Follower(source);
  follower.assign(pattern.type === Kind.TSParameterProperty ? pattern.parameter : pattern, keys, pattern);
  return follower.uses;
}

/** What the file does with the value that an expression stands for, under any of its names. */
export function usesOfNamed(source: Source, expression: Node): Use[] {
  const follower = new Follower(source);
  const path = pathOf(source, expression);
  const [root, variable, key] = [rootNode(path), rootVariable(path), path.keys.at(-1)];
  if (key !== undefined) {
    const scope = isOnThis(path) ? root : (variable?.scope.block ?? (root && enclosingFunction(root)));
    for (const member of within(membersNamed(source, key), scope ?? source.ast)) follower.value(member, []);
  }
  if (root && isOnThis(path) && key === undefined)
    for (const each of nodesOf(source, Kind.ThisExpression, root)) follower.value(each, []);
  if (variable && key === undefined) follower.variable(variable, [], expression);
  else if (root && !isOnThis(path)) follower.value(root, path.keys);
  // A destructured name is neither of those.
  const name = unwrap(expression);
  if (name.type === Kind.Identifier) follower.variable(variableOf(source, name), [], name);
  return follower.uses;
}

/** The node at which a use takes effect. That of a choice does so once the choice is made, in what holds it. */
export function siteOf(use: Use): Node {
  if (use.kind === 'called' || use.kind === 'passed') return use.call;
  const isChoice = [Kind.ConditionalExpression, Kind.LogicalExpression].includes(unwrap(use.node).type);
  return isChoice ? (use.node.parent ?? use.node) : use.node;
}

/** The uses of a function, through `bind`, `call` and `apply`. */
export function callableUses(source: Source, uses: Use[], bound = new Set<Call>()): Use[] {
  return uses.flatMap((use): Use[] => {
    if (use.kind !== 'read') return use.kind === 'awaited' ? [] : [use];
    const [call, key] = [callOf(use.member), keyOf(use.member)];
    // `stop = stop.bind(this)` leads back to itself.
    if (call && key === 'bind')
      return bound.has(call) ? [] : callableUses(source, usesOf(source, call), bound.add(call));
    return call && (key === 'call' || key === 'apply') ? [{ kind: 'called', node: use.node, keys: [], call }] : [];
  });
}
