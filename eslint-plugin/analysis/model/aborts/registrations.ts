// Where does the file put an `abort` listener on a signal?
//
//   signal.addEventListener('abort', stop, { once: true });

import { conventions } from '../../../known-apis/conventions.js';
import { eventNameOf } from '../../flow/events.js';
import type { Use } from '../../flow/uses.js';
import { functionsOf } from '../../flow/values.js';
import { perFile } from '../../syntax/cache.js';
import { apiOf } from '../../syntax/imports.js';
import { membersNamed, methodCalls, nodesOf } from '../../syntax/node-index.js';
import { pathOf, resolve } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  ancestors,
  assignmentTo,
  isFunction,
  isNamed,
  isNullish,
  Kind,
  methodOf,
  propertyOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { importsEvents, mayListen } from '../signals/cues.js';
import { isTestedForAbort, natureOf } from '../signals/recognition.js';
import { followsAbort } from './abort-tests.js';

/** A place that puts an `abort` listener on a signal. */
export interface Registration {
  kind: 'addEventListener' | 'onabort' | 'addAbortListener' | 'once' | 'on';
  /** The call or the assignment. */
  node: Node;
  signal: Node;
  /** `once` and `on` bring their own. */
  listener?: Node;
  options?: Node;
}

/** Requests, readers and transactions have `abort` events too, so the target must be shown to be a signal. */
function isSignalTarget(source: Source, target: Node): boolean {
  const nature = natureOf(source, target);
  return nature === 'signal' || (nature === undefined && isTestedForAbort(source, pathOf(source, target)));
}

function registrationByCall(source: Source, node: Call): Registration | undefined {
  const [first, second, third] = node.arguments;
  if (!first || !second) return undefined;
  const method = methodOf(node);
  if (method?.name === 'addEventListener') {
    if (eventNameOf(source, first) !== 'abort' || !isSignalTarget(source, method.object)) return undefined;
    return { kind: 'addEventListener', node, signal: method.object, listener: second, options: third };
  }
  const api = apiOf(source, node.callee);
  const name = api?.module === 'events' ? api.name.replace('EventEmitter.', '') : undefined;
  if (name === 'addAbortListener') return { kind: name, node, signal: unwrap(first), listener: second };
  if ((name !== 'once' && name !== 'on') || eventNameOf(source, second) !== 'abort' || !isSignalTarget(source, first))
    return undefined;
  return { kind: name, node, signal: unwrap(first), options: third };
}

/** The file's own registrations, in the order of the text. Calls to helpers that register are not among them. */
export const registrationsIn = perFile((source): Registration[] => {
  if (!mayListen(source)) return [];
  const usesEvents = importsEvents(source);
  const calls = (usesEvents ? nodesOf(source, Kind.CallExpression) : methodCalls(source, 'addEventListener')).flatMap(
    (call) => registrationByCall(source, call) ?? [],
  );
  const handlers = membersNamed(source, 'onabort').flatMap((member): Registration[] => {
    const node = assignmentTo(member);
    if (!node || isNullish(node.right)) return [];
    return isSignalTarget(source, member.object)
      ? [{ kind: 'onabort', node, signal: unwrap(member.object), listener: node.right }]
      : [];
  });
  return [...calls, ...handlers].sort((a, b) => a.node.range[0] - b.node.range[0]);
});

/** The functions of this file that a registration gives the signal. */
export const listenersOf = (source: Source, { listener }: Pick<Registration, 'listener'>): FunctionNode[] =>
  listener ? functionsOf(source, listener) : [];

/** The functions of this file that listen for an abort. */
export const abortListeners = perFile(
  (source) => new Set(registrationsIn(source).flatMap((each) => listenersOf(source, each))),
);

/** Whether `node` lies within a function that listens for an abort. */
export function isInAbortListener(source: Source, node: Node): boolean {
  for (const above of ancestors(node)) if (isFunction(above) && abortListeners(source).has(above)) return true;
  return false;
}

const registrationNodes = perFile((source) => new Set(registrationsIn(source).map(({ node }) => node)));

/** Whether a use makes its value an abort listener. */
export const registers = (source: Source, use: Use): boolean =>
  (use.kind === 'passed' && registrationNodes(source).has(use.call)) ||
  (use.kind === 'stored' && use.key === 'onabort');

/** Whether a use happens only upon an abort: as its listener, within that, or where a check has found it. */
export const answersAbort = (source: Source, use: Use): boolean =>
  registers(source, use) || isInAbortListener(source, use.node) || followsAbort(source, use.node);

/** An option of `addEventListener`: its expression, `false` where it is left out, nothing where that cannot be told. */
export function optionOf(source: Source, options: Node | undefined, key: string): Node | false | undefined {
  if (!options) return false;
  const object = resolve(source, options);
  if (object?.type === Kind.Literal) return key === 'capture' && object;
  if (object?.type !== Kind.ObjectExpression)
    return key !== 'once' && isNamed(options, conventions.onceOptions) ? false : undefined;
  return (
    propertyOf(object, key)?.value ??
    (object.properties.some(({ type }) => type === Kind.SpreadElement) ? undefined : false)
  );
}

export function flagOf(source: Source, options: Node | undefined, key: string): boolean | undefined {
  const option = optionOf(source, options, key);
  const value = option && resolve(source, option);
  return option === false ? false : value && value.type === Kind.Literal ? Boolean(value.value) : undefined;
}
