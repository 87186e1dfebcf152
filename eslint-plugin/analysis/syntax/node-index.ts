// Where are the nodes of a kind, or the members and calls of a name? One walk of the file answers all such questions.
//
//   callsNamed(source, 'abort')   // finds `abort()` and `this.controller.abort()`

import { getKeys, visitorKeys } from '@typescript-eslint/visitor-keys';
import { bisect, groupBy } from '../../lists.js';
import { perFile, perKey, type Query } from './cache.js';
import type { Source } from './source.js';
import {
  callOf,
  enclosingFunction,
  functionKinds,
  keyOf,
  Kind,
  nameOf,
  type Call,
  type FunctionNode,
  type Node,
  type NodeOf,
} from './tree.js';

type Held = Node | (Node | null)[] | null | undefined;

const isNode = (value: unknown): boolean => typeof value === 'object' && value !== null && 'type' in value;

/** The keys of a node's children. Of a kind that only another parser has, they are those that hold nodes. */
const keysOf = (node: Node): readonly string[] =>
  visitorKeys[node.type] ??
  getKeys(node).filter((key) => [Reflect.get(node, key)].flat().every((each) => each === null || isNode(each)));

/**
 * Calls `visit` with each child of a node and with `context`. It runs for every node of a file, so it has neither a
 * closure nor an iterator: either is allocated each time until the optimiser gets here, and a short run is over by then.
 */
function visitChildren<C>(
  node: Node,
  keys: readonly string[],
  visit: (child: Node, context: C) => void,
  context: C,
): void {
  for (let at = 0; at < keys.length; at++) {
    const held = (node as unknown as Record<string, Held>)[keys[at] as string];
    if (Array.isArray(held)) {
      for (let place = 0; place < held.length; place++) if (held[place]) visit(held[place] as Node, context);
    } else if (held) visit(held, context);
  }
}

function collect(child: Node, children: Node[]): void {
  children.push(child);
}

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  visitChildren(node, keysOf(node), collect, children);
  return children;
}

/** Nothing that matters runs within these, and they are a good part of a TypeScript file. */
const notEntered = new Set([
  Kind.TSTypeAnnotation,
  Kind.TSTypeAliasDeclaration,
  Kind.TSInterfaceDeclaration,
  Kind.TSTypeParameterDeclaration,
  Kind.TSTypeParameterInstantiation,
  Kind.TSDeclareFunction,
  Kind.ImportDeclaration,
]);

export const byPosition = (a: Node, b: Node): number => a.range[0] - b.range[0];

interface Bucket {
  nodes: Node[];
  /** The keys of the children to enter, where they are known to come in the order of the text. */
  keys: readonly string[] | undefined;
}

function bucketFor(kind: Kind): Bucket {
  if (notEntered.has(kind)) return { nodes: [], keys: [] };
  return { nodes: [], keys: kind === Kind.TemplateLiteral ? undefined : visitorKeys[kind] };
}

function index(node: Node, buckets: Map<Kind, Bucket>): void {
  const { type } = node;
  if (type === Kind.Identifier) return;
  let bucket = buckets.get(type);
  if (!bucket) buckets.set(type, (bucket = bucketFor(type)));
  bucket.nodes.push(node);
  const { keys } = bucket;
  if (!keys) for (const child of childrenOf(node).sort(byPosition)) index(child, buckets);
  else if (keys.length > 0) visitChildren(node, keys, index, buckets);
}

/** This is the one pass over a whole file that the rules make. */
const byKind = perFile(({ ast }) => {
  const buckets = new Map<Kind, Bucket>();
  index(ast, buckets);
  return buckets;
});

function collectNames(node: Node, names: Node[]): void {
  if (node.type === Kind.Identifier) names.push(node);
  else if (!notEntered.has(node.type)) visitChildren(node, keysOf(node), collectNames, names);
}

/** Names are nearly half of all nodes, and are wanted only in a few places, so they are not in the index. */
const namesWithin = perKey([], (_, outer: Node): Node[] => {
  const names: Node[] = [];
  collectNames(outer, names);
  return names.sort(byPosition);
});

/** The nodes of a kind in the order of the text: all of the file's, or those within `outer`. Types are not entered. */
export function nodesOf<K extends Kind>(source: Source, kind: K, outer?: Node): NodeOf<K>[] {
  if (kind === Kind.Identifier) return namesWithin(source, outer ?? source.ast) as NodeOf<K>[];
  const all = (byKind(source).get(kind)?.nodes ?? []) as NodeOf<K>[];
  return outer ? within(all, outer) : all;
}

/** The file's functions, in the order of the text. */
export const functionsIn = perFile((source): FunctionNode[] =>
  functionKinds.flatMap((kind): FunctionNode[] => nodesOf(source, kind)).sort(byPosition),
);

/** Those of `nodes`, which are in the order of the text, that lie within `outer`. */
export function within<T extends Node>(nodes: readonly T[], outer: Node): T[] {
  const start = outer.range[0];
  const end = outer.range[1];
  const inside: T[] = [];
  for (let at = bisect(nodes, (node) => node.range[0] >= start); ; at++) {
    const node = nodes[at];
    if (!node || node.range[0] >= end) return inside;
    if (node.range[1] <= end) inside.push(node);
  }
}

/** The nodes of a kind in `fn` itself, less those of the functions within it. */
export const ownNodesOf = <K extends Kind>(source: Source, kind: K, fn: FunctionNode): NodeOf<K>[] =>
  nodesOf(source, kind, fn).filter((node) => enclosingFunction(node) === fn);

/** The expressions that `fn` returns. */
export function returnedBy(source: Source, fn: FunctionNode): Node[] {
  if (fn.body.type !== Kind.BlockStatement) return [fn.body];
  return ownNodesOf(source, Kind.ReturnStatement, fn).flatMap(({ argument }) => argument ?? []);
}

function matching<T extends Node>(byName: Map<string | undefined, T[]>, names: RegExp): T[] {
  const found: T[][] = [];
  byName.forEach((nodes, name) => {
    if (name !== undefined && names.test(name)) found.push(nodes);
  });
  return found.flat().sort(byPosition);
}

const membersByKey = perFile((source) => groupBy(nodesOf(source, Kind.MemberExpression), keyOf));

/** Every `x.key` of the file, in the order of the text. */
export const membersNamed = (source: Source, key: string): NodeOf<Kind.MemberExpression>[] =>
  membersByKey(source).get(key) ?? [];

/** The same for each key that matches. */
export const membersMatching = (source: Source, keys: RegExp): NodeOf<Kind.MemberExpression>[] =>
  matching(membersByKey(source), keys);

const callsByName = perFile((source) => groupBy(nodesOf(source, Kind.CallExpression), ({ callee }) => nameOf(callee)));

/** Every `name(…)` and `x.name(…)` of the file, in the order of the text. With no name, the calls of anything else. */
export const callsNamed = (source: Source, name: string | undefined): NodeOf<Kind.CallExpression>[] =>
  callsByName(source).get(name) ?? [];

/** The same for each name that matches. */
export const callsMatching: Query<RegExp, NodeOf<Kind.CallExpression>[]> = perKey([], (source, names: RegExp) =>
  matching(callsByName(source), names),
);

/** Every call of the method `name` in the file, in the order of the text. */
export const methodCalls = (source: Source, name: string): Call[] =>
  membersNamed(source, name).flatMap((member) => callOf(member) ?? []);
