// Puts right a signal or controller that is used in a way that cannot work.
//
//   fetch(url, signal);   // becomes `fetch(url, { signal })`

import type { Duty } from '../analysis/leaks/duty.js';
import type { AbortMisuse } from '../analysis/misuses/aborts.js';
import type { Misplacement } from '../analysis/misuses/arguments.js';
import type { MemberMisuse } from '../analysis/misuses/members.js';
import type { Registration } from '../analysis/model/aborts/registrations.js';
import { signalAt } from '../analysis/model/signals/at-hand.js';
import { isPlainController } from '../analysis/model/signals/certainty.js';
import { outlives } from '../analysis/model/sources/search.js';
import { calleeOf } from '../analysis/model/work/callees.js';
import { membersNamed, methodCalls } from '../analysis/syntax/node-index.js';
import { pathOf, samePath } from '../analysis/syntax/paths.js';
import type { Source } from '../analysis/syntax/source.js';
import { textOf } from '../analysis/syntax/text.js';
import {
  callTaking,
  enclosingFunction,
  isCall,
  isCallTo,
  keyOf,
  Kind,
  methodOf,
  stringOf,
  wrapped,
  type Call,
  type Node,
  type NodeOf,
} from '../analysis/syntax/tree.js';
import { conventions } from '../known-apis/conventions.js';
import type { Edit } from '../rule.js';
import { defaultSettings } from '../settings.js';
import { propertyWith, surround } from './arguments.js';
import { deletion, insertAt, statementAround } from './layout.js';
import { removalOnEveryEnding } from './leaks/repair.js';
import { planForSignal } from './safety/abort-effects.js';
import { planForListener } from './safety/listeners.js';
import type { Operation } from './safety/operation.js';
import { noEdit, Obstacle, together, type Plan } from './safety/plan.js';
import { settlersRunBy } from './safety/settlers.js';
import { accessorOf, operationOf } from './signals.js';
import { offer, type Suggestions } from './suggestion.js';

type Misuse = Misplacement | MemberMisuse | AbortMisuse;

/** What `.signal` can follow with no brackets around it. */
const tight = new Set([
  Kind.Identifier,
  Kind.MemberExpression,
  Kind.ChainExpression,
  Kind.TSNonNullExpression,
  Kind.CallExpression,
]);

const signalOf = (source: Source, controller: Node): string | undefined =>
  tight.has(controller.type) ? `${textOf(source, controller)}.signal` : undefined;

function setProperty(source: Source, property: NodeOf<Kind.Property>, key: string, value: string): Edit[] {
  if (property.shorthand) return [{ range: property.range, text: propertyWith(key, value) }];
  if (property.computed) return [];
  return [
    { range: property.key.range, text: key === keyOf(property) ? textOf(source, property.key) : key },
    { range: property.value.range, text: value },
  ];
}

function useSignal(source: Source, controller: Node): Edit[] {
  const [value, { parent }] = [signalOf(source, controller), controller];
  if (value === undefined) return [];
  return parent?.type === Kind.Property
    ? setProperty(source, parent, keyOf(parent) ?? 'signal', value)
    : [{ range: controller.range, text: value }];
}

function moveToSlot(source: Source, misplacement: Extract<Misplacement, { kind: 'wrongPlace' }>): Edit[] {
  const { call, argument, signal, slot } = misplacement;
  const index = call.arguments.findIndex((each) => each === argument);
  if (slot.key === undefined) return [];
  const options =
    signal === argument ? `{ ${propertyWith(slot.key, textOf(source, argument))} }` : textOf(source, argument);
  if (index === slot.index) return signal === argument ? [{ range: argument.range, text: options }] : [];
  // Options that also hold other things may be data that the callee is meant to get.
  const isOnlySignal =
    signal === argument || (argument.type === Kind.ObjectExpression && argument.properties.length === 1);
  if (!isOnlySignal || index !== slot.index - 1 || index !== call.arguments.length - 1 || index === 0) return [];
  const isBracketed = source.text.slice(argument.range[1], call.range[1] - 1).includes(')');
  // The signal was sent as a body, and a server may still want one.
  const skipped = calleeOf(source, call, defaultSettings)?.taker?.sendsData ? '{}' : 'undefined';
  return isBracketed ? [] : [{ range: argument.range, text: `${skipped}, ${options}` }];
}

/** A handler is replaced by the next, but listeners add up. So the listener must also be removed. */
function listenInstead(source: Source, registration: Registration): Plan | undefined {
  const duty: Duty = { ...registration, signals: [pathOf(source, registration.signal)], undo: [] };
  return removalOnEveryEnding(source, duty);
}

/** Gives the right name to a listener's event, and to its removals, or else removes it on every ending. */
function renameEvent(source: Source, call: Call, name: Node): Plan | undefined {
  const rename = (node: Node): Edit => ({
    range: node.range,
    text: textOf(source, node).replace(stringOf(node) ?? '', 'abort'),
  });
  const [method, [, listener, options]] = [methodOf(call), call.arguments];
  if (stringOf(name) === undefined) return undefined;
  if (method?.name !== 'addEventListener' || !listener) return [rename(name)];
  // The listener has never run, so nothing but a rejection is known to be a sound answer to an abort.
  if (!settlersRunBy(source, listener).some(({ rejects }) => rejects))
    return new Obstacle(
      'The listener has never run, and it is not known what running it would do.',
      "Check what it does, then name the event 'abort'.",
    );
  const harm = planForListener(source, call, listener);
  if (harm instanceof Obstacle) return harm;
  const removals = methodCalls(source, 'removeEventListener').filter(
    ({ arguments: [, removed] }) => removed && samePath(pathOf(source, removed), pathOf(source, listener)),
  );
  const signals = [pathOf(source, method.object)];
  if (removals.length > 0 || !signals.some((signal) => outlives(source, signal, call)))
    return [
      name,
      ...removals.flatMap(({ arguments: [event] }) => (event && stringOf(event) === stringOf(name) ? event : [])),
    ].map(rename);
  return removalOnEveryEnding(source, {
    kind: 'addEventListener',
    node: call,
    signal: method.object,
    signals,
    listener,
    options,
    undo: [],
  });
}

/** Once the signal is in its place an abort arrives, which must be as safe as for a signal that is newly passed. */
function onceItArrives(source: Source, call: Call, edits: Edit[]): Plan {
  const [callee, fn] = [calleeOf(source, call, defaultSettings), enclosingFunction(call)];
  if (edits.length === 0 || !callee || !fn) return edits;
  const given = signalAt(source, call);
  // Only a signal with a name of its own can be checked with no further edit.
  const operation: Operation =
    given && 'defs' in given.holder
      ? operationOf(source, given)
      : { source, fn, signalFrom: 'caller', signalAt: () => undefined };
  return together(
    () => planForSignal(operation, call, callee),
    () => edits,
  );
}

/** Takes out the statement that consists of `call`, and its line if nothing else is on it. */
function removeStatement(source: Source, call: Node): Edit[] {
  const statement = wrapped(call).parent;
  if (statement?.type !== Kind.ExpressionStatement || statementAround(statement) !== statement) return [];
  return [deletion(source, statement)];
}

/** A callback becomes an arrow, so that an event is not taken for the reason. Anything else keeps its parameter. */
function bindAbort(source: Source, member: NodeOf<Kind.MemberExpression>): Edit[] | undefined {
  const text = textOf(source, member);
  // Each of two mentions would become a function of its own, and a removal would then match nothing.
  const isRemoved = membersNamed(source, 'abort').some((each) => {
    const call = callTaking(each);
    return call !== undefined && isCallTo(call, conventions.unsubscribe) && textOf(source, each) === text;
  });
  if (isRemoved || !accessorOf(source, member.object)) return undefined;
  const isCallback = isCall(member.parent) || member.parent.type === Kind.JSXExpressionContainer;
  return isCallback
    ? surround(member, '() => ', '()')
    : [insertAt(member.range[1], `.bind(${textOf(source, member.object)})`)];
}

/** The edits that set a misuse right. None where that takes a decision. */
function repairOf(source: Source, misuse: Misuse): Plan | undefined {
  switch (misuse.kind) {
    case 'controller':
      return useSignal(source, misuse.controller);
    case 'controllerMember': {
      const { object, optional } = misuse.member;
      return tight.has(object.type) ? [insertAt(object.range[1], optional ? '?.signal' : '.signal')] : [];
    }
    case 'wrongKey': {
      const { property, key, isController } = misuse;
      const value = isController ? signalOf(source, property.value) : textOf(source, property.value);
      return value === undefined ? [] : onceItArrives(source, misuse.call, setProperty(source, property, key, value));
    }
    case 'wrongPlace':
      return onceItArrives(source, misuse.call, moveToSlot(source, misuse));
    case 'abortOnSignal': {
      const { target } = misuse;
      const owner =
        target.type === Kind.MemberExpression && target.parent.type === Kind.MemberExpression
          ? target.object
          : undefined;
      return owner && isPlainController(source, owner) ? [{ range: target.range, text: textOf(source, owner) }] : [];
    }
    case 'eventName':
      return renameEvent(source, misuse.call, misuse.name);
    case 'onabort':
      return misuse.isReset ? undefined : listenInstead(source, misuse.registration);
    case 'unbound':
      return bindAbort(source, misuse.member);
    case 'stopsOthers':
      return removeStatement(source, misuse.call);
    default:
      return [];
  }
}

export const misuseMessages = {
  useSignal: "Use the controller's signal.",
  move: 'Put the signal where the callee reads it.',
  useController: 'Abort the controller.',
  rename: "Use the event name 'abort'.",
  remove: 'Remove this call.',
  bind: 'Call `abort` on its controller.',
  listen: 'Use `addEventListener`, and remove the listener on every ending.',
};

const suggestionIds: Partial<Record<string, keyof typeof misuseMessages>> = {
  controller: 'useSignal',
  controllerMember: 'useSignal',
  wrongKey: 'move',
  wrongPlace: 'move',
  abortOnSignal: 'useController',
  eventName: 'rename',
  stopsOthers: 'remove',
  unbound: 'bind',
  onabort: 'listen',
};

export function repairMisuse(source: Source, misuse: Misuse): Suggestions<typeof misuseMessages> {
  const messageId = suggestionIds[misuse.kind];
  return messageId ? offer(source, 'stops-more', { messageId }, repairOf(source, misuse)) : noEdit;
}
