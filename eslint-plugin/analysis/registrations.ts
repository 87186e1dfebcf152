import { apiOf } from './imports.js';
import { membersNamed, nodesOf } from './nodes.js';
import { functionsOf, pathOf, resolve } from './paths.js';
import { isTestedForAbort, natureOf } from './signals.js';
import { perFile, type Source } from './source.js';
import {
  ancestors,
  assignmentTo,
  callOf,
  isFunction,
  isNullish,
  Kind,
  methodOf,
  stringOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
} from './syntax.js';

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

/** The text of an event name, which may be held in a constant. */
export const eventNameOf = (source: Source, node: Node | undefined): string | undefined =>
  node && stringOf(resolve(source, node));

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
  const name = api?.module === 'events' ? api.name.replace(/^EventEmitter\./, '') : undefined;
  if (name === 'addAbortListener') return { kind: name, node, signal: unwrap(first), listener: second };
  if ((name !== 'once' && name !== 'on') || eventNameOf(source, second) !== 'abort' || !isSignalTarget(source, first))
    return undefined;
  return { kind: name, node, signal: unwrap(first), options: third };
}

/** The file's own registrations, in the order of the text. Calls to helpers that register are not among them. */
export const registrationsIn = perFile((source): Registration[] => {
  if (!/['"`]abort['"`]|onabort|addAbortListener/.test(source.text)) return [];
  const usesEvents = /['"](node:)?events['"]/.test(source.text);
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

/** Every call of the method `name` in the file, in the order of the text. */
export const methodCalls = (source: Source, name: string): Call[] =>
  membersNamed(source, name).flatMap((member) => callOf(member) ?? []);
