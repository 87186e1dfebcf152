import type { Misplacement } from '../analysis/misuses/arguments.js';
import type { MemberMisuse } from '../analysis/misuses/members.js';
import { isPlainController } from '../analysis/model/signals/certainty.js';
import type { Source } from '../analysis/syntax/source.js';
import { textOf } from '../analysis/syntax/text.js';
import { keyOf, Kind, wrapped, type Node, type NodeOf } from '../analysis/syntax/tree.js';
import type { Edit } from '../rule.js';
import { deletion, insertAt, statementAround } from './layout.js';
import { offer, type Suggestions } from './suggestion.js';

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

const entry = (key: string, value: string): string => (key === value ? key : `${key}: ${value}`);

function setProperty(source: Source, property: NodeOf<Kind.Property>, key: string, value: string): Edit[] {
  if (property.shorthand) return [{ range: property.range, text: entry(key, value) }];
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
  const options = signal === argument ? `{ ${entry(slot.key, textOf(source, argument))} }` : textOf(source, argument);
  if (index === slot.index) return signal === argument ? [{ range: argument.range, text: options }] : [];
  // Options that also hold other things may be data that the callee is meant to get.
  const isOnlySignal =
    signal === argument || (argument.type === Kind.ObjectExpression && argument.properties.length === 1);
  if (!isOnlySignal || index !== slot.index - 1 || index !== call.arguments.length - 1 || index === 0) return [];
  const isBracketed = /\).*\)$/s.test(source.text.slice(argument.range[1], call.range[1]));
  return isBracketed ? [] : [{ range: argument.range, text: `undefined, ${options}` }];
}

function listenInstead(source: Source, { registration, isReset }: Extract<MemberMisuse, { kind: 'onabort' }>): Edit[] {
  const { node, listener } = registration;
  if (isReset || !listener || node.type !== Kind.AssignmentExpression || node.operator !== '=') return [];
  if (node.left.type !== Kind.MemberExpression || node.left.computed) return [];
  const between = source.text.slice(node.left.range[1], listener.range[0]);
  if (!/^\s*=\s*$/.test(between) || node.parent.type !== Kind.ExpressionStatement) return [];
  return [
    { range: [node.left.property.range[0], listener.range[0]], text: "addEventListener('abort', " },
    insertAt(listener.range[1], ')'),
  ];
}

/** Takes out the statement that consists of `call`, and its line if nothing else is on it. */
function removeStatement(source: Source, call: Node): Edit[] {
  const statement = wrapped(call).parent;
  if (statement?.type !== Kind.ExpressionStatement || statementAround(statement) !== statement) return [];
  return [deletion(source, statement)];
}

/** The edits that set a misuse right. None where that takes a decision. */
function repairOf(source: Source, misuse: Misplacement | MemberMisuse): Edit[] {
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
      return value === undefined ? [] : setProperty(source, property, key, value);
    }
    case 'wrongPlace':
      return moveToSlot(source, misuse);
    case 'abortOnSignal': {
      const { target } = misuse;
      const owner =
        target.type === Kind.MemberExpression && target.parent.type === Kind.MemberExpression
          ? target.object
          : undefined;
      return owner && isPlainController(source, owner) ? [{ range: target.range, text: textOf(source, owner) }] : [];
    }
    case 'eventName': {
      const quote = /^['"`]/.exec(textOf(source, misuse.name))?.[0];
      return quote ? [{ range: misuse.name.range, text: `${quote}abort${quote}` }] : [];
    }
    case 'onabort':
      return listenInstead(source, misuse);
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
  listen: 'Use `addEventListener`.',
};

const suggestionIds: Partial<Record<string, keyof typeof misuseMessages>> = {
  controller: 'useSignal',
  controllerMember: 'useSignal',
  wrongKey: 'move',
  wrongPlace: 'move',
  abortOnSignal: 'useController',
  eventName: 'rename',
  stopsOthers: 'remove',
  onabort: 'listen',
};

export function repairMisuse(source: Source, misuse: Misplacement | MemberMisuse): Suggestions<typeof misuseMessages> {
  const messageId = suggestionIds[misuse.kind];
  return messageId ? offer(messageId, repairOf(source, misuse)) : [];
}
