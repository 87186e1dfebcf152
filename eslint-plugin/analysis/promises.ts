import { promiseExecutedBy } from './callers.js';
import { exitsOf } from './flow.js';
import { followsAbort } from './guards.js';
import { globalOf } from './imports.js';
import { nodesOf, returnedBy } from './nodes.js';
import { functionsOf, possibleValues, resolve, rootNode } from './paths.js';
import { isInAbortListener, registrationsIn } from './registrations.js';
import { perFile, perKey, type Query, type Source } from './source.js';
import {
  callOf,
  isCall,
  isFunction,
  keyOf,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  parametersOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
} from './syntax.js';
import { usesOf, usesOfNamed, type Use } from './uses.js';

/** Whether a call gives `{ promise, resolve, reject }`. */
export const isDeferred = (node: Node | undefined): node is Call =>
  (node?.type === Kind.CallExpression || node?.type === Kind.NewExpression) &&
  /withResolvers|defer(red\w*)?$|^Future$/i.test(nameOf(node.callee) ?? '');

/** The uses of a promise's `resolve` or `reject`. `maker` is its executor, or the call that made a deferred. */
export function settlingUses(source: Source, maker: FunctionNode | Call, which: 'resolve' | 'reject'): Use[] {
  if (!isFunction(maker)) return usesOf(source, maker, [which]);
  const parameter = parametersOf(maker)[which === 'resolve' ? 0 : 1];
  return parameter?.type === Kind.Identifier ? usesOfNamed(source, parameter) : [];
}

const registrationNodes = perFile((source) => new Set(registrationsIn(source).map(({ node }) => node)));

/** Whether a use makes its value an abort listener. */
export const registers = (source: Source, use: Use): boolean =>
  (use.kind === 'passed' && registrationNodes(source).has(use.call)) ||
  (use.kind === 'stored' && use.key === 'onabort');

/** Whether a use happens only upon an abort: as its listener, within that, or where a check has found it. */
export const answersAbort = (source: Source, use: Use): boolean =>
  registers(source, use) || isInAbortListener(source, use.node) || followsAbort(source, use.node);

/** The call of `then`, `catch` or `finally` on a promise. */
export function chainedOn(promise: Node): Call | undefined {
  const member = memberOn(promise);
  return member && /^(then|catch|finally)$/.test(keyOf(member) ?? '') ? callOf(member) : undefined;
}

/** The uses of a promise and of those chained on it. */
export function promiseUses(source: Source, promise: Node): Use[] {
  const uses = usesOf(source, promise);
  const seen = new Set<Node>([promise]);
  for (const use of uses) {
    const next = use.kind === 'read' ? chainedOn(use.node) : undefined;
    if (next && !seen.has(next)) uses.push(...usesOf(source, next));
    if (next) seen.add(next);
  }
  return uses;
}

export const isRace = (call: Call): boolean =>
  /^(race|any)$/.test(methodOf(call)?.name ?? '') && nameOf(methodOf(call)?.object ?? call) !== 'AbortSignal';

/** Waits that by their name end only with time, or with an abort. */
const pause = /^(sleep|delay|wait|pause|setTimeout\w*|setImmediate|nextTick|tick|yield)$/i;

const functionMayReject: Query<FunctionNode, boolean> = perKey(true, (source, fn: FunctionNode): boolean => {
  const exits = exitsOf(fn, true, {
    join: (state) => state,
    after: (_, state) => state,
    mayThrow: (node) => waitMayReject(source, node),
  });
  return (
    exits.some(({ kind }) => kind === 'throw' || kind === 'await') ||
    returnedBy(source, fn).some((value) => mayReject(source, value))
  );
});

function callMayReject(source: Source, call: Call): boolean {
  const [first, second] = call.arguments;
  const executor = first && unwrap(first);
  if (isFunction(executor) && promiseExecutedBy(executor)) {
    return settlingUses(source, executor, 'reject').some((use) => !answersAbort(source, use));
  }
  const name = globalOf(source, call.callee);
  if (name === 'Promise.allSettled') return false;
  if (name === 'Promise.resolve') return first !== undefined && mayReject(source, first);
  const list = name?.startsWith('Promise.') && first ? resolve(source, first) : undefined;
  if (list?.type === Kind.ArrayExpression) return list.elements.some((each) => each && mayReject(source, each));

  const method = methodOf(call)?.name;
  const handler = method === 'catch' ? first : method === 'then' ? second : undefined;
  if (handler) return functionsOf(source, handler).some((fn) => nodesOf(source, Kind.ThrowStatement, fn).length > 0);
  const local = functionsOf(source, call.callee);
  return local.length > 0 ? local.some((fn) => functionMayReject(source, fn)) : !pause.test(nameOf(call.callee) ?? '');
}

const plainValues = new Set([
  Kind.Literal,
  Kind.TemplateLiteral,
  Kind.ObjectExpression,
  Kind.ArrayExpression,
  Kind.AwaitExpression,
  Kind.UnaryExpression,
]);

/** Whether a value may be a promise that rejects for some reason other than an abort. */
export const mayReject: Query<Node, boolean> = perKey(true, (source, expression: Node): boolean =>
  possibleValues(source, expression).some((path) => {
    const node = path.keys.length === 0 ? rootNode(path) : undefined;
    if (!node) return path.root !== 'undefined';
    return isCall(node) ? callMayReject(source, node) : !plainValues.has(node.type);
  }),
);

/** For a flow's `mayThrow`. */
export const waitMayReject = (source: Source, node: Node): boolean =>
  node.type !== Kind.AwaitExpression || mayReject(source, node.argument);
