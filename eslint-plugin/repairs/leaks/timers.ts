// Clears a timer on the endings that skip its `clearTimeout`. The `clearTimeout` that is there stays where it is, so the
// timer limits just what it did.
//
//   const timer = setTimeout(() => limit.abort(), ms);
//   const response = await fetch(url, { signal: limit.signal });   // this and the rest get a `try…finally`
//   clearTimeout(timer);

import type { LeakedTimer } from '../../analysis/leaks/timers.js';
import { clearsOf } from '../../analysis/model/signals/controllers.js';
import type { Source } from '../../analysis/syntax/source.js';
import { textOf } from '../../analysis/syntax/text.js';
import { enclosingFunction, isCall, Kind, wrapped } from '../../analysis/syntax/tree.js';
import { Obstacle, type Plan } from '../safety/plan.js';
import { offer, type Suggestions } from '../suggestion.js';
import { finallyBlock } from './cleanup.js';
import { finallyOnResult } from './repair.js';

function clearInFinally(source: Source, { duty }: LeakedTimer): Plan | undefined {
  const [fn, declarator] = [enclosingFunction(duty.node), wrapped(duty.node).parent];
  const clears = isCall(duty.node) ? clearsOf(source, duty.node) : [];
  const [clear] = clears;
  if (!fn || !clear || declarator?.type !== Kind.VariableDeclarator) return undefined;
  const { id, parent: statement } = declarator;
  if (id.type !== Kind.Identifier || statement.kind !== 'const') return undefined;
  // The `finally` ends with the timer's block, so the code must be done with the timer by then.
  if (statement.parent !== fn.body && !clears.some((each) => wrapped(each).parent?.parent === statement.parent))
    return undefined;
  const cleanup = fn.async ? finallyBlock(source, duty, fn, statement) : finallyOnResult(source, duty, fn);
  if (!fn.async && statement.parent !== fn.body) return undefined;
  return cleanup instanceof Obstacle ? cleanup : cleanup?.run(`${textOf(source, clear.callee)}(${id.name})`);
}

export const timerMessages = { clearInFinally: 'Clear the timer on every ending.' };

const mayLimitBody = new Obstacle(
  'A success leaves the timer running too, so it may be meant to limit what comes afterwards, such as the reading of a body.',
  'Use `AbortSignal.timeout`, or clear the timer once that work is over too.',
);

export const repairTimer = (source: Source, timer: LeakedTimer): Suggestions<typeof timerMessages> =>
  timer.isClearedOnSuccess
    ? offer(source, 'same-effect', { messageId: 'clearInFinally' }, clearInFinally(source, timer))
    : mayLimitBody;
