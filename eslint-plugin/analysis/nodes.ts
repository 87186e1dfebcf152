import { getKeys, visitorKeys } from '@typescript-eslint/visitor-keys';
import { bisect, perFile, type Source } from './source.js';
import { contains, enclosingFunction, keyOf, Kind, type FunctionNode, type Node, type NodeOf } from './syntax.js';

const isNode = (value: unknown): value is Node => typeof value === 'object' && value !== null && 'type' in value;

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const key of visitorKeys[node.type] ?? getKeys(node)) {
    const value: unknown = Reflect.get(node, key);
    if (isNode(value)) children.push(value);
    else if (Array.isArray(value)) for (const each of value) if (isNode(each)) children.push(each);
  }
  return children;
}

export function groupBy<T, K>(items: Iterable<T>, keyOfItem: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOfItem(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

const byKind = perFile(({ ast }) => {
  const all: Node[] = [];
  const pending: Node[] = [ast];
  for (let node = pending.pop(); node; node = pending.pop()) {
    all.push(node);
    for (const child of childrenOf(node).reverse()) pending.push(child);
  }
  // The order of a walk is nearly that of the text, but not in templates and decorators.
  return groupBy(
    all.sort((a, b) => a.range[0] - b.range[0]),
    (node) => node.type,
  );
});

/** The nodes of a kind in the order of the text: all of the file's, or those within `outer`. */
export function nodesOf<K extends Kind>(source: Source, kind: K, outer?: Node): NodeOf<K>[] {
  const all = (byKind(source).get(kind) ?? []) as NodeOf<K>[];
  return outer ? within(all, outer) : all;
}

/** Those of `nodes`, which are in the order of the text, that lie within `outer`. */
export function within<T extends Node>(nodes: readonly T[], outer: Node): T[] {
  const from = bisect(nodes, (node) => node.range[0] >= outer.range[0]);
  const to = bisect(nodes, (node) => node.range[0] >= outer.range[1]);
  return nodes.slice(from, to).filter((node) => contains(outer, node));
}

/** The nodes of a kind in `fn` itself, less those of the functions within it. */
export const ownNodesOf = <K extends Kind>(source: Source, kind: K, fn: FunctionNode): NodeOf<K>[] =>
  nodesOf(source, kind, fn).filter((node) => enclosingFunction(node) === fn);

/** The expressions that `fn` returns. */
export function returnedBy(source: Source, fn: FunctionNode): Node[] {
  if (fn.body.type !== Kind.BlockStatement) return [fn.body];
  return ownNodesOf(source, Kind.ReturnStatement, fn).flatMap(({ argument }) => argument ?? []);
}

const membersByKey = perFile((source) => groupBy(nodesOf(source, Kind.MemberExpression), keyOf));

/** Every `x.key` of the file, in the order of the text. */
export const membersNamed = (source: Source, key: string): NodeOf<Kind.MemberExpression>[] =>
  membersByKey(source).get(key) ?? [];
