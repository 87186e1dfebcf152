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
import type { Edit } from '../../rule.js';
import { offer, type Suggestions } from '../suggestion.js';
import { finallyBlock } from './cleanup.js';

function clearInFinally(source: Source, { duty }: LeakedTimer): Edit[] | undefined {
  const [fn, declarator] = [enclosingFunction(duty.node), wrapped(duty.node).parent];
  const clears = isCall(duty.node) ? clearsOf(source, duty.node) : [];
  const [clear] = clears;
  if (!fn?.async || !clear || declarator?.type !== Kind.VariableDeclarator) return undefined;
  const { id, parent: statement } = declarator;
  if (id.type !== Kind.Identifier || statement.kind !== 'const') return undefined;
  // The `finally` ends with the timer's block, so the code must be done with the timer by then.
  if (statement.parent !== fn.body && !clears.some((each) => wrapped(each).parent?.parent === statement.parent))
    return undefined;
  return finallyBlock(source, duty, fn, statement)?.run(`${textOf(source, clear.callee)}(${id.name})`);
}

export const timerMessages = { clearInFinally: 'Clear the timer on every ending.' };

/** None for a timer that a success leaves running, which may be meant to limit the reading of a body too. */
export const repairTimer = (source: Source, timer: LeakedTimer): Suggestions<typeof timerMessages> =>
  offer(source, 'clearInFinally', timer.isClearedOnSuccess ? clearInFinally(source, timer) : undefined);
