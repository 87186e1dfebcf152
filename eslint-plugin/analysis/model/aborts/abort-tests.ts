// Does a condition say that an abort has happened?
//
//   if (error.name === 'AbortError') here();   // `here` follows an abort

import { conventions } from '../../../known-apis/conventions.js';
import { guardsOf, simplified } from '../../flow/guards.js';
import { resolve } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import { isCall, Kind, nameOf, stringOf, unwrap, type Node } from '../../syntax/tree.js';
import { mentionsAbort } from '../signals/cues.js';

/** Whether a test that came out this way says, in so many words, that an abort has happened. */
export function saysAborted(source: Source, test: Node, holds: boolean): boolean {
  if (!conventions.abortWords.test(textOf(source, test))) return false;
  const plain = simplified({ test, holds });
  return plain.test.type === Kind.BinaryExpression && plain.test.operator.startsWith('!') ? !plain.holds : plain.holds;
}

/** Whether `node` runs only where a check has found an abort. */
export const followsAbort = (source: Source, node: Node): boolean =>
  guardsOf(node).some(({ test, holds }) => saysAborted(source, test, holds));

/** Whether an abort can be the reason that a test comes out as `outcome`. `aliases` is how many variables to look through. */
export function mayMeanAborted(source: Source, expression: Node, outcome: boolean, aliases = 2): boolean {
  const { test, holds } = simplified({ test: unwrap(expression), holds: outcome });
  if (test.type === Kind.UnaryExpression)
    return test.operator === '!' && mayMeanAborted(source, test.argument, !holds, aliases);
  if (test.type === Kind.LogicalExpression)
    return [test.left, test.right].some((side) => mayMeanAborted(source, side, holds, aliases));
  if (test.type === Kind.BinaryExpression)
    return mentionsAbort(stringOf(test.right) ?? '') && test.operator.startsWith('=') === holds;
  if (conventions.abortedFlag.test(nameOf(isCall(test) ? test.callee : test) ?? '')) return holds;
  const value = test.type === Kind.Identifier && aliases > 0 ? resolve(source, test) : undefined;
  return value !== undefined && mayMeanAborted(source, value, holds, aliases - 1);
}
