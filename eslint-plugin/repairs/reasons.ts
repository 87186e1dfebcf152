import { isBuiltInError } from '../analysis/reasons/lost-reasons.js';
import type { Answer } from '../analysis/reasons/responses.js';
import { perFile } from '../analysis/syntax/cache.js';
import { methodCalls } from '../analysis/syntax/node-index.js';
import { pathOf } from '../analysis/syntax/paths.js';
import type { Source } from '../analysis/syntax/source.js';
import { textOf } from '../analysis/syntax/text.js';
import { callTaking, isCall, Kind, methodOf, unwrap, type Node } from '../analysis/syntax/tree.js';
import { groupBy } from '../lists.js';
import type { Edit } from '../rule.js';
import { insertAt } from './layout.js';
import { accessorOf } from './signals.js';
import { offer, type Suggestions } from './suggestion.js';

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

/** Puts the reason in the place of what an answer throws or passes. */
function passReason(source: Source, answer: Answer): Edit[] | undefined {
  const { node, value } = answer;
  const reason = reasonAt(source, answer);
  if (!reason) return undefined;
  if (!value) return [insertAt(node.range[1] - 1, reason)];
  const isListener = callTaking(node) !== undefined || node.parent?.type === Kind.AssignmentExpression;
  if (value === 'event' && isListener) return wrapListener(source, node, reason);
  const replaced = value === 'event' ? isCall(node) && node.arguments[0] : value;
  if (!replaced || /\/[/*]/.test(textOf(source, replaced))) return undefined;
  return [{ range: replaced.range, text: /\w/.test(source.text[replaced.range[0] - 1] ?? '') ? ` ${reason}` : reason }];
}

/** Gives `new Error('…')` the reason as its cause. */
function addCause(source: Source, answer: Answer): Edit[] | undefined {
  const error = typeof answer.value === 'object' ? unwrap(answer.value) : undefined;
  const reason = reasonAt(source, answer);
  if (!reason || !isCall(error) || !isBuiltInError(source, error)) return undefined;
  const [message, ...rest] = error.arguments;
  if (!message || rest.length > 0) return undefined;
  // After a bracket around the message, the options would be the last operand of a comma.
  const isBracketed = /\).*\)$/s.test(source.text.slice(message.range[1], error.range[1]));
  return isBracketed ? undefined : [insertAt(message.range[1], `, { cause: ${reason} }`)];
}

export const reasonMessages = {
  passReason: "Use the signal's reason.",
  addCause: "Make the signal's reason the cause of this error.",
};

export const repairReason = (source: Source, answer: Answer): Suggestions<typeof reasonMessages> => [
  ...offer('addCause', addCause(source, answer)),
  ...offer('passReason', passReason(source, answer)),
];
