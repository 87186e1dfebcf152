// Does something that a function has started, and neither waits for nor returns, come to an end before the abort?
//
//   signal.addEventListener('abort', () => socket.destroy());
//   socket.on('close', report);   // yes: the socket closes

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { emitterOf, subscribedEvent } from '../flow/events.js';
import { conditionsOnWayTo, guardsFrom, unsetBy } from '../flow/guards.js';
import { usesOf } from '../flow/uses.js';
import { isInAbortListener, listenersOf } from '../model/aborts/registrations.js';
import { controllerAt, isRelayed } from '../model/signals/controllers.js';
import { variableOf } from '../syntax/bindings.js';
import { globalOf } from '../syntax/imports.js';
import { ownNodesOf } from '../syntax/node-index.js';
import { mentionsIn, pathOf, resolve, rootNode, rootVariable, samePath } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  assignmentTo,
  callTaking,
  contains,
  enclosingFunction,
  isCallTo,
  Kind,
  methodOf,
  nameOf,
  parametersOf,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import type { Duty, Ending } from './duty.js';
import { callsOfListener, cancelledBy, isRelayedTo, mentionedByListener } from './listener-actions.js';

/** Whether a call is the timer that the listener clears: when it fires, the work is over. */
const isClearedTimer = (source: Source, duty: Duty, call: Call): boolean =>
  callsOfListener(source, duty).some(
    ({ callee, arguments: [timer] }) =>
      timer && globalOf(source, callee) === 'clearTimeout' && resolve(source, timer) === call,
  );

/** Whether a call subscribes to the end of a resource that the listener is about, or has that end run the listener. */
function watchesClosing(source: Source, duty: Duty, call: Call): boolean {
  const [resource, callback] = [emitterOf(call), call.arguments[1]];
  const event = subscribedEvent(source, call) ?? '';
  const isClosing = conventions.closingEvent.test(event);
  if (!resource || !callback || !(isClosing || event === 'error') || nameOf(resource) === 'process') return false;
  const listeners = listenersOf(source, duty);
  return (
    (isClosing && mentionedByListener(source, duty).some((path) => samePath(path, pathOf(source, resource)))) ||
    mentionsIn(source, callback).some(({ root }) => listeners.some((listener) => root === listener))
  );
}

/** Whether a call chains on the very work that the listener cancels, which shows that this settles. */
function awaitsCancelled(source: Source, duty: Duty, call: Call): boolean {
  const work = isCallTo(call, platform.continuation) ? methodOf(call)?.object : undefined;
  return work !== undefined && cancelledBy(source, duty).some((path) => samePath(path, pathOf(source, work)));
}

const startsServer = (source: Source, call: Call): boolean =>
  isCallTo(call, platform.createServer) || platform.clientEvent.test(subscribedEvent(source, call) ?? '');

/** Whether `fn` handles one request or connection, and the listener is about that one. */
function servesOneClient(source: Source, duty: Duty, fn: FunctionNode): boolean {
  const isHandler =
    conventions.response.test(nameOf(parametersOf(fn)[1] ?? fn) ?? '') ||
    usesOf(source, fn).some((use) => use.kind === 'passed' && startsServer(source, use.call));
  return (
    isHandler &&
    mentionedByListener(source, duty).some((path) => {
      const declaration = rootNode(path) ?? rootVariable(path)?.identifiers[0];
      return (
        declaration !== undefined &&
        contains(fn, declaration) &&
        !listenersOf(source, duty).some((listener) => contains(listener, declaration))
      );
    })
  );
}

/** Where the listener only aborts a controller of the function: an abort of that for some other reason, which ends the work too. */
function otherAbortOfRelay(source: Source, duty: Duty, fn: FunctionNode): Node | undefined {
  const controllers = cancelledBy(source, duty).flatMap((path) =>
    path.keys.length === 0 ? (controllerAt(source, rootNode(path) ?? fn) ?? []) : [],
  );
  return controllers
    .filter(({ node }) => contains(fn, node))
    .flatMap(({ aborts }) => aborts)
    .find((abort) => !isRelayed(source, abort));
}

/** Where a callback that `fn` hands out sets a flag, after which the listener does nothing: `if (!exited) kill()`. */
function flagOfEnd(source: Source, duty: Duty, fn: FunctionNode): Node | undefined {
  const [first = [], ...others] = callsOfListener(source, duty).map((call) =>
    unsetBy(conditionsOnWayTo(call).flatMap(({ test, holds }) => guardsFrom(test, holds))).flatMap(
      (flag) => (flag.type === Kind.Identifier && variableOf(source, flag)) || [],
    ),
  );
  return first
    .filter((flag) => others.every((flags) => flags.includes(flag)))
    .filter(({ identifiers: [name] }) => name && enclosingFunction(name) === fn)
    .flatMap(({ references }) => references.flatMap(({ identifier }) => assignmentTo(identifier) ?? []))
    .find((assignment) => {
      const callback = enclosingFunction(assignment);
      const call = callback && callTaking(callback);
      if (!call || enclosingFunction(call) !== fn || isInAbortListener(source, assignment)) return false;
      return nameOf(emitterOf(call) ?? call) !== 'process';
    });
}

/** The end of what a function has started or been given, where it neither waits for that nor returns it. */
export function endingOfResource(source: Source, duty: Duty, fn: FunctionNode): Ending | undefined {
  for (const call of ownNodesOf(source, Kind.CallExpression, fn)) {
    if (isClearedTimer(source, duty, call)) return { kind: 'timer', node: call };
    if (watchesClosing(source, duty, call)) return { kind: 'close', node: call };
    if (
      (isCallTo(call, platform.givesPromise) && isRelayedTo(source, duty, call)) ||
      awaitsCancelled(source, duty, call)
    )
      return { kind: 'success', node: call };
  }
  const abort = otherAbortOfRelay(source, duty, fn);
  if (abort) return { kind: 'stopped', node: abort };
  const flag = flagOfEnd(source, duty, fn);
  if (flag) return { kind: 'over', node: flag };
  return servesOneClient(source, duty, fn) ? { kind: 'served', node: fn } : undefined;
}
