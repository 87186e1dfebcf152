import { getKeys, visitorKeys } from '@typescript-eslint/visitor-keys';
import { bisect, perFile, type Source } from './source.js';
import { contains, enclosingFunction, keyOf, Kind, type FunctionNode, type Node, type NodeOf } from './syntax.js';

const isNode = (value: unknown): value is Node => typeof value === 'object' && value !== null && 'type' in value;

const keysOf = (node: Node): readonly string[] => visitorKeys[node.type] ?? getKeys(node);

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const key of keysOf(node)) {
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

/** No code runs within these, and they are a good part of a TypeScript file. */
const notEntered = new Set([
  Kind.TSTypeAnnotation,
  Kind.TSTypeAliasDeclaration,
  Kind.TSInterfaceDeclaration,
  Kind.TSTypeParameterDeclaration,
  Kind.TSTypeParameterInstantiation,
  Kind.TSDeclareFunction,
  Kind.ImportDeclaration,
]);

interface Bucket {
  nodes: Node[];
  /** The children to enter, by key. */
  keys: readonly string[];
}

// This is the one pass over a whole file that the rules make, so it builds no list but those that it keeps.
const byKind = perFile(({ ast }) => {
  const buckets = new Map<Kind, Bucket>();
  const unordered = new Set<Bucket>();
  function visit(node: Node): void {
    let bucket = buckets.get(node.type);
    if (!bucket) buckets.set(node.type, (bucket = { nodes: [], keys: notEntered.has(node.type) ? [] : keysOf(node) }));
    // The order of a walk is that of the text, but for templates and decorators.
    if (node.range[0] < (bucket.nodes.at(-1)?.range[0] ?? 0)) unordered.add(bucket);
    bucket.nodes.push(node);
    for (const key of bucket.keys) {
      const value: unknown = Reflect.get(node, key);
      if (isNode(value)) visit(value);
      else if (Array.isArray(value)) for (const each of value) if (isNode(each)) visit(each);
    }
  }
  visit(ast);
  for (const { nodes } of unordered) nodes.sort((a, b) => a.range[0] - b.range[0]);
  return buckets;
});

/** The nodes of a kind in the order of the text: all of the file's, or those within `outer`. Types are not entered. */
export function nodesOf<K extends Kind>(source: Source, kind: K, outer?: Node): NodeOf<K>[] {
  const all = (byKind(source).get(kind)?.nodes ?? []) as NodeOf<K>[];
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
