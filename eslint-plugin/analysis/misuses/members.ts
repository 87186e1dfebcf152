// Which members of a signal, a controller or an abort event are used in a way that cannot work?
//
//   if (controller.aborted) return;   // only its signal has `aborted`

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import type { Settings } from '../../settings.js';
import { callersOf, pathAtCall } from '../flow/callers.js';
import { eventNameOf } from '../flow/events.js';
import { membersOf } from '../flow/members.js';
import { storedIn } from '../flow/values.js';
import { isExported } from '../flow/visibility.js';
import { abortListeners, registrationsIn, type Registration } from '../model/aborts/registrations.js';
import { isPlainController, isPlainSignal, isProvenSignal } from '../model/signals/certainty.js';
import { mentionsAbort } from '../model/signals/cues.js';
import { originsOf } from '../model/signals/origins.js';
import { isSignal } from '../model/signals/recognition.js';
import { takerOf } from '../model/work/signal-takers.js';
import { hasAnnotations } from '../syntax/annotations.js';
import { readsOf, variableOf } from '../syntax/bindings.js';
import { apiOf } from '../syntax/imports.js';
import { callsNamed, membersNamed, methodCalls } from '../syntax/node-index.js';
import { parameterAt, pathOf, resolve, type Path } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  assignmentTo,
  callOf,
  isNamed,
  keyOf,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  parametersOf,
  unwrap,
  type Call,
  type Node,
  type NodeOf,
} from '../syntax/tree.js';

/** A member that does not exist, or does harm, on a signal or something taken for one. */
export type MemberMisuse =
  | { kind: 'controllerMember'; member: NodeOf<Kind.MemberExpression> }
  | { kind: 'abortOnSignal' | 'abortOnPromise'; call: Call; target: Node }
  | { kind: 'eventName'; call: Call; name: Node }
  | { kind: 'stopsOthers'; call: Call }
  | { kind: 'onabort'; registration: Registration; isReset: boolean };

const signalKeys = ['aborted', 'reason', 'throwIfAborted', 'addEventListener', 'removeEventListener', 'onabort'];

/** Whether the file gives an object a member of its own. A handler is no such member: nothing would call it. */
const isAdded = (source: Source, object: Node, key: string): boolean =>
  key !== 'onabort' && storedIn(source, pathOf(source, object), key).length > 0;

const controllerMembers = (source: Source): MemberMisuse[] =>
  (source.text.includes('AbortController') ? signalKeys : []).flatMap((key) =>
    membersNamed(source, key)
      .filter(({ object }) => isPlainController(source, object) && !isAdded(source, object, key))
      .map((member) => ({ kind: 'controllerMember', member })),
  );

function lacksAbort(source: Source, target: Node): boolean {
  if (!isSignal(source, target) || isNamed(target, conventions.constant)) return false;
  // Where the compiler has let the call pass, or the file tests for the method or reads a `signal`, it is something more.
  return (
    isPlainSignal(source, target) ??
    (!hasAnnotations(source) &&
      parameterAt(source, pathOf(source, target)) !== undefined &&
      membersOf(source, target, 'signal').length === 0 &&
      membersOf(source, target, 'abort').every((member) => callOf(member)))
  );
}

function isFetchPromise(source: Source, expression: Node, settings: Settings): boolean {
  let call = resolve(source, expression);
  while (call?.type === Kind.CallExpression && platform.continuation.test(methodOf(call)?.name ?? ''))
    call = methodOf(call)?.object;
  return call?.type === Kind.CallExpression && takerOf(source, call, settings)?.work === 'request';
}

const wrongAborts = (source: Source, settings: Settings): MemberMisuse[] =>
  methodCalls(source, 'abort').flatMap((call): MemberMisuse[] => {
    const target = methodOf(call)?.object;
    if (!target || ('optional' in call && call.optional)) return [];
    const kind = lacksAbort(source, target)
      ? 'abortOnSignal'
      : isFetchPromise(source, target, settings)
        ? 'abortOnPromise'
        : undefined;
    return kind && !isAdded(source, target, 'abort') ? [{ kind, call, target }] : [];
  });

/** The target and the event name of a call that adds or removes a listener. */
function listeningBy(source: Source, call: Call): (Node | undefined)[] {
  const [first, second] = call.arguments;
  if (!second) return [];
  if (nameOf(call.callee)?.endsWith('EventListener')) return [methodOf(call)?.object, first];
  return apiOf(source, call.callee)?.module === 'events' ? [first, second] : [];
}

const wrongEventNames = (source: Source): MemberMisuse[] =>
  ['addEventListener', 'removeEventListener', 'once', 'on']
    .flatMap((name) => callsNamed(source, name))
    .flatMap((call): MemberMisuse[] => {
      const [target, name] = listeningBy(source, call);
      const event = eventNameOf(source, name);
      if (!target || !name || event === undefined || event === 'abort') return [];
      const isWrong = conventions.aboutAborting.test(event)
        ? isProvenSignal(source, target) || (mentionsAbort(event) && isSignal(source, target))
        : isPlainSignal(source, target);
      return isWrong ? [{ kind: 'eventName', call, name }] : [];
    });

function stoppers(source: Source): MemberMisuse[] {
  if (membersNamed(source, 'stopImmediatePropagation').length === 0) return [];
  return [...abortListeners(source)].flatMap((listener) => {
    const [event] = parametersOf(listener);
    const variable = event?.type === Kind.Identifier ? variableOf(source, event) : undefined;
    return (variable ? readsOf(variable) : []).flatMap((read): MemberMisuse[] => {
      const member = memberOn(read);
      const call = member && keyOf(member) === 'stopImmediatePropagation' ? callOf(member) : undefined;
      return call ? [{ kind: 'stopsOthers', call }] : [];
    });
  });
}

/** Whether a signal comes from a caller, other than one in this file that makes it for the purpose. */
function isCallers(source: Source, signal: Node): boolean {
  const outside = (path: Path): Path[] =>
    originsOf(source, path).flatMap((origin) => (origin.kind === 'outside' ? [origin.path] : []));
  return outside(pathOf(source, signal)).some((path) => {
    const fn = parameterAt(source, path)?.fn;
    const calls = fn ? callersOf(source, fn) : [];
    if (!fn || calls.length === 0 || isExported(source, fn)) return fn !== undefined;
    return calls.flatMap((call) => pathAtCall(source, path, fn, call) ?? []).some((each) => outside(each).length > 0);
  });
}

const overwrites = (source: Source): MemberMisuse[] =>
  registrationsIn(source).flatMap((registration): MemberMisuse[] => {
    const { kind, signal } = registration;
    if (kind !== 'onabort' || !isCallers(source, signal)) return [];
    const handlers = membersOf(source, unwrap(signal), 'onabort');
    // Code that reads the old handler keeps it, and code that tests for `addEventListener` has no other way.
    const isCareful = !handlers.every(assignmentTo) || !membersOf(source, signal, 'addEventListener').every(callOf);
    return isCareful ? [] : [{ kind: 'onabort', registration, isReset: handlers.length > 1 }];
  });

/** The file's misuses of the members of signals, controllers and abort events. */
export const memberMisusesIn = (source: Source, settings: Settings): MemberMisuse[] => [
  ...controllerMembers(source),
  ...wrongAborts(source, settings),
  ...wrongEventNames(source),
  ...stoppers(source),
  ...overwrites(source),
];
