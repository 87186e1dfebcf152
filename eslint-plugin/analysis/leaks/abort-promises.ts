// Does only an abort settle this promise, and can it be dropped before that?
//
//   await Promise.race([work, once(signal, 'abort')]);   // it is dropped when `work` wins

import { conventions } from '../../known-apis/conventions.js';
import { callersOf, promiseExecutedBy } from '../flow/callers.js';
import { guardsFrom } from '../flow/guards.js';
import { roundAround } from '../flow/operations.js';
import { isDeferred, isRace, promiseUses, settlingUses } from '../flow/promises.js';
import { usesOf } from '../flow/uses.js';
import { functionsOf } from '../flow/values.js';
import { allCallsOf } from '../flow/visibility.js';
import { followsAbort, saysAborted } from '../model/aborts/abort-tests.js';
import { answersAbort } from '../model/aborts/registrations.js';
import { mentionsAbort } from '../model/signals/cues.js';
import { readsOf, variableOf } from '../syntax/bindings.js';
import { nodesOf } from '../syntax/node-index.js';
import { pathOf, rootNode } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { textOf } from '../syntax/text.js';
import {
  enclosingFunction,
  isCall,
  isCallTo,
  isFunction,
  Kind,
  methodOf,
  parametersOf,
  unwrap,
  type Node,
} from '../syntax/tree.js';
import type { Ending } from './duty.js';

/** How many functions a promise is followed out of. */
const deepest = 3;

/** Whether one promise serves the race of each round, in a loop that only the abort ends. */
function isRacedUntilAbort(source: Source, promise: Node, race: Node): boolean {
  const loop = roundAround(source, race, promise);
  const test = loop && 'test' in loop ? loop.test : undefined;
  if (!loop || !test || enclosingFunction(loop) !== enclosingFunction(promise)) return false;
  const exits = [Kind.BreakStatement, Kind.ReturnStatement].flatMap((kind): Node[] => nodesOf(source, kind, loop));
  const guards = guardsFrom(test, false);
  return (
    guards.length > 0 &&
    guards.every((guard) => saysAborted(source, guard.test, guard.holds)) &&
    exits.every((exit) => enclosingFunction(exit) !== enclosingFunction(loop) || followsAbort(source, exit))
  );
}

/** What can drop a promise that only the abort settles. Awaiting it by itself cannot. */
export function dropOfAbortPromise(source: Source, promise: Node, onlyRejects: boolean, depth = 0): Ending | undefined {
  const further = (call: Node): Ending | undefined =>
    depth < deepest ? dropOfAbortPromise(source, call, onlyRejects, depth + 1) : undefined;
  for (const use of promiseUses(source, promise)) {
    if (use.kind === 'passed' && isRace(use.call) && isRacedUntilAbort(source, promise, use.call)) continue;
    if (use.kind === 'passed' && isRace(use.call)) return { kind: 'race', node: use.call };
    if (use.keys.length > 0) continue;
    if (use.kind === 'passed') {
      // It joins a list for a race, or goes through a wrapper that is taken to give it back.
      if (methodOf(use.call)?.name === 'push') return { kind: 'race', node: use.call };
      const parameter = functionsOf(source, use.call.callee).flatMap((fn) => parametersOf(fn)[use.index] ?? [])[0];
      const variable = parameter?.type === Kind.Identifier ? variableOf(source, parameter) : undefined;
      const inHelper = (variable ? readsOf(variable) : []).map(further).find(Boolean);
      if (inHelper) return inHelper;
      if (usesOf(source, use.call).some(({ kind }) => kind === 'returned')) return further(use.call);
    } else if (use.kind === 'returned') {
      const ending = callersOf(source, use.fn).map(further).find(Boolean);
      if (ending) return ending;
      // A promise that can only reject is of no use but in a race. One that resolves is as likely to be awaited.
      if (onlyRejects && !allCallsOf(source, use.fn)) return { kind: 'result', node: use.node };
    }
  }
  return undefined;
}

/** Whether a value is a promise that only an abort settles. */
export function isAbortPromise(source: Source, expression: Node): boolean {
  const path = pathOf(source, expression);
  const made = rootNode(path);
  if (!isCall(made)) return false;
  const executor = made.arguments[0] && unwrap(made.arguments[0]);
  const maker = isFunction(executor) && promiseExecutedBy(executor) ? executor : isDeferred(made) ? made : undefined;
  if (!maker) return isCallTo(made, conventions.abortWaiter) && mentionsAbort(textOf(source, made));
  return (['resolve', 'reject'] as const).every((which) =>
    settlingUses(source, maker, which).every((use) => answersAbort(source, use)),
  );
}
