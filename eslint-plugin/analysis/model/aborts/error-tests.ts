// How does a test come out when the failure that is being handled is an abort?
//
//   if (error.status === 401) throw error;   // false: an abort has no status, so it gets past this
//   if (!isRetryable(error)) throw error;    // unknown

import { conventions } from '../../../known-apis/conventions.js';
import { platform } from '../../../known-apis/platform.js';
import { isEquality, simplified } from '../../flow/guards.js';
import { dependsOn, possibleValues } from '../../flow/values.js';
import type { Variable } from '../../syntax/bindings.js';
import { isOnThis, pathOf, resolve, rootNode, rootVariable } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import {
  enclosingFunction,
  isCall,
  isCallTo,
  keyOf,
  Kind,
  methodOf,
  nameOf,
  stringOf,
  unwrap,
  withoutAwait,
  type Call,
  type Node,
  type NodeOf,
} from '../../syntax/tree.js';

/** `unrelated` goes either way, whatever the failure. `unknown` may well tell an abort from other failures. */
export type Outcome = boolean | 'unrelated' | 'unknown';

/** An abort, as the code that handles it meets it. */
export interface Failure {
  /** `AbortError`, `TimeoutError`, or the name of a library's own error for an abort. */
  name: string;
  /** The variables that hold the error. */
  errors: Set<Variable>;
  /** Whether an expression gives a signal that has aborted too. */
  hasAborted(source: Source, signal: Node): boolean;
}

/** How many variables are looked through. */
const deepest = 3;

/** Whether a piece of code reads the error, or something worked out from it. */
export const readsError = (source: Source, node: Node, { errors }: Failure): boolean => dependsOn(source, node, errors);

/** Whether an error's name, code, class or message, as a test spells it, is that of this failure. */
function describesFailure(source: Source, node: Node, { name }: Failure): Outcome {
  const text = stringOf(resolve(source, node)) ?? textOf(source, node);
  if (text === 'AbortError' || text === 'TimeoutError') return text === name;
  if (text === 'Error' || text === 'DOMException' || text === 'object') return true;
  return conventions.aboutAborting.test(text) || (name === 'TimeoutError' && conventions.aboutTimeout.test(text))
    ? 'unknown'
    : false;
}

const negated = (outcome: Outcome): Outcome => (typeof outcome === 'boolean' ? !outcome : outcome);

function ofComparison(source: Source, test: NodeOf<Kind.BinaryExpression>, failure: Failure): Outcome {
  const sides = [test.left, test.right];
  const names = sides.filter((side) => ['AbortError', 'TimeoutError'].includes(stringOf(side) ?? ''));
  const others = names.length > 0 ? names : sides.filter((side) => !readsError(source, side, failure));
  const [other] = others;
  if (!other || test.operator === 'in') return 'unknown';
  if (others.length === 2) {
    // As in `this.state === 'closed'`, which whatever aborts may have set.
    const isState =
      isEquality(test) && sides.some((side) => isOnThis(pathOf(source, side)) || isSharedFlag(source, side));
    return isState || conventions.abortWords.test(textOf(source, test)) ? 'unknown' : 'unrelated';
  }
  if (sides.some((side) => isCall(resolve(source, side))) || nameOf(other) === 'reason') return 'unknown';
  const matches = isEquality(test) || test.operator === 'instanceof' ? describesFailure(source, other, failure) : false;
  return test.operator.startsWith('!') ? negated(matches) : matches;
}

/** Whether a value is a flag that another function sets, as a `stop()` does beside its abort. */
const isSharedFlag = (source: Source, node: Node): boolean =>
  node.type !== Kind.Literal &&
  possibleValues(source, node).some((path) => {
    const value = rootNode(path);
    const setter = value?.parent?.type === Kind.AssignmentExpression ? enclosingFunction(value) : undefined;
    return (
      value?.type === Kind.Literal &&
      typeof value.value !== 'number' &&
      setter !== undefined &&
      setter !== enclosingFunction(node)
    );
  });

function ofCall(source: Source, call: Call, failure: Failure): Outcome {
  const method = methodOf(call);
  if (!method || !isCallTo(call, conventions.search)) return 'unknown';
  const parts = [method.object, ...call.arguments];
  const sought = parts.filter((part) => !readsError(source, part, failure));
  if (sought.length === parts.length) return isOnThis(pathOf(source, method.object)) ? 'unknown' : 'unrelated';
  const outcomes = sought.map((part) =>
    resolve(source, part) ? describesFailure(source, resolve(source, part) ?? part, failure) : 'unknown',
  );
  return outcomes.length > 0 && outcomes.every((outcome) => outcome === false) ? false : 'unknown';
}

function ofBoth(
  source: Source,
  { left, right, operator }: NodeOf<Kind.LogicalExpression>,
  failure: Failure,
  depth: number,
): Outcome {
  const sides = [left, right].map((side) => outcomeOnAbort(source, side, failure, depth));
  const decisive = operator !== '&&';
  if (sides.includes(decisive)) return decisive;
  return sides[0] === sides[1] ? (sides[0] ?? 'unknown') : 'unknown';
}

export function outcomeOnAbort(source: Source, expression: Node, failure: Failure, depth = 0): Outcome {
  const { test, holds } = simplified({ test: withoutAwait(unwrap(expression)), holds: true });
  if (!holds) return negated(outcomeOnAbort(source, test, failure, depth));
  if (test.type === Kind.Literal) return Boolean(test.value);
  if (test.type === Kind.UnaryExpression && test.operator === '!')
    return negated(outcomeOnAbort(source, test.argument, failure, depth));
  if (test.type === Kind.LogicalExpression) return ofBoth(source, test, failure, depth);
  if (test.type === Kind.BinaryExpression) return ofComparison(source, test, failure);
  if (isCall(test)) return ofCall(source, test, failure);
  if (test.type === Kind.MemberExpression && keyOf(test) === 'aborted')
    return failure.hasAborted(source, test.object) || 'unrelated';

  const path = pathOf(source, test);
  const root = rootVariable(path);
  // An abort has the members of any error, and none of those of a failed request.
  if (root && failure.errors.has(root)) return path.keys.every((key) => platform.errorMember.test(key));
  const value = test.type === Kind.Identifier && depth < deepest ? resolve(source, test) : undefined;
  if (value) return outcomeOnAbort(source, value, failure, depth + 1);
  const mayTell =
    readsError(source, test, failure) ||
    isSharedFlag(source, test) ||
    conventions.abortWords.test(textOf(source, test)) ||
    path.keys.at(-1) === 'current';
  return mayTell ? 'unknown' : 'unrelated';
}
