// Keeps the reason of an abort. An error that the code makes stays as it is, since callers may test for it.
//
//   throw new Error('stopped');   // becomes `throw new Error('stopped', { cause: signal.reason })`

import { isBuiltInError } from '../analysis/reasons/lost-reasons.js';
import type { Answer } from '../analysis/reasons/responses.js';
import { perFile } from '../analysis/syntax/cache.js';
import { methodCalls, nodesOf } from '../analysis/syntax/node-index.js';
import { pathOf } from '../analysis/syntax/paths.js';
import type { Source } from '../analysis/syntax/source.js';
import { textOf } from '../analysis/syntax/text.js';
import {
  ancestors,
  callTaking,
  isCall,
  isFunction,
  Kind,
  methodOf,
  unwrap,
  type Node,
} from '../analysis/syntax/tree.js';
import { groupBy } from '../lists.js';
import type { Edit } from '../rule.js';
import { surround } from './arguments.js';
import { insertAt } from './layout.js';
import { accessorOf } from './signals.js';
import { anyOf, offer, type Suggestions } from './suggestion.js';

/** `signal.reason` as it must be written at an answer. Nothing where it cannot be, or one of several may be meant. */
function reasonAt(source: Source, { node, signals: [signal, ...others] }: Answer): string | undefined {
  const accessor = others.length === 0 ? accessorOf(source, signal, node) : undefined;
  return accessor && `${accessor}reason`;
}

const removedListeners = perFile((source) =>
  groupBy(
    methodCalls(source, 'removeEventListener').flatMap((call) => call.arguments[1] ?? []),
    (listener) => pathOf(source, listener).root,
  ),
);

/** Wraps a `reject` or a bound `abort` that is itself the listener, unless a removal needs it to stay the same. */
function wrapListener(source: Source, listener: Node, reason: string): Edit[] | undefined {
  const node = unwrap(listener);
  const callee = isCall(node) ? methodOf(node)?.object : node;
  if (!callee || removedListeners(source).has(pathOf(source, listener).root)) return undefined;
  return [{ range: listener.range, text: `() => ${textOf(source, callee)}(${reason})` }];
}

/** Whether the code around a relay tells an abort by its name, which the caller's reason need not have. */
function testsForAbortError(source: Source, node: Node): boolean {
  const outermost = [...ancestors(node)].findLast((above) => isFunction(above) || above.type === Kind.ClassBody);
  return textOf(source, outermost ?? source.ast).includes('AbortError');
}

/** Gives the reason to an answer that passes nothing, or passes the event. */
function passReason(source: Source, answer: Answer): Edit[] | undefined {
  const { node, value, kind } = answer;
  const reason = reasonAt(source, answer);
  if (!reason || (kind === 'relay' && testsForAbortError(source, node))) return undefined;
  if (!value) return [insertAt(node.range[1] - 1, reason)];
  if (value !== 'event') return undefined;
  if (callTaking(node) ?? node.parent?.type === Kind.AssignmentExpression) return wrapListener(source, node, reason);
  const event = isCall(node) ? node.arguments[0] : undefined;
  return event && [{ range: event.range, text: reason }];
}

/** Gives an error that is made on the spot the reason as its cause. */
function addCause(source: Source, answer: Answer): Edit[] | undefined {
  const error = typeof answer.value === 'object' ? unwrap(answer.value) : undefined;
  const reason = reasonAt(source, answer);
  if (!reason || error?.type !== Kind.NewExpression) return undefined;
  if (nodesOf(source, Kind.Identifier, error).some(({ name }) => name === 'cause')) return undefined;
  const [message, ...rest] = error.arguments;
  // After a bracket around the message, the options would be the last operand of a comma.
  const takesOptions =
    message &&
    message.type !== Kind.SpreadElement &&
    rest.length === 0 &&
    isBuiltInError(source, error) &&
    !source.text.slice(message.range[1], error.range[1] - 1).includes(')');
  const cause = `, { cause: ${reason} }`;
  return takesOptions ? [insertAt(message.range[1], cause)] : surround(error, 'Object.assign(', `${cause})`);
}

export const reasonMessages = {
  passReason: "Use the signal's reason.",
  addCause: "Make the signal's reason the cause of this error.",
};

export const repairReason = (source: Source, answer: Answer): Suggestions<typeof reasonMessages> =>
  anyOf<keyof typeof reasonMessages>(
    offer(source, 'stops-more', { messageId: 'addCause' }, addCause(source, answer)),
    offer(source, 'stops-more', { messageId: 'passReason' }, passReason(source, answer)),
  );
