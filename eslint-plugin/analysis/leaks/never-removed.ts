// Nothing removes this listener. Can the work end in any way but the abort? If not, the listener is its teardown.
//
//   signal.addEventListener('abort', () => job.cancel());
//   return await job.done;   // yes, here

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { iterationOf, promiseExecutedBy } from '../flow/callers.js';
import { exitsOf } from '../flow/control-flow.js';
import { roundAround, streamStartedBy, type Level } from '../flow/operations.js';
import { promiseUses, settlingUses } from '../flow/promises.js';
import { followsAbort, saysAborted } from '../model/aborts/abort-tests.js';
import { listenersOf, registers } from '../model/aborts/registrations.js';
import { returnedBy } from '../syntax/node-index.js';
import { resolve } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  callTaking,
  contains,
  enclosingFunction,
  functionName,
  isCall,
  isCallTo,
  Kind,
  suspends,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import { dropOfAbortPromise, isAbortPromise } from './abort-promises.js';
import type { Duty, Ending } from './duty.js';
import { lookUpOfEarlier } from './earlier-signals.js';
import { endingOfResource } from './finite-resources.js';
import { constructsFinite, endsSooner } from './finite-results.js';
import { isTeardownOfLongRunningWork } from './long-running-work.js';
import { settlingsOf, type Settling } from './settling.js';

/** A use of `resolve` or `reject` by which the operation in `fn` ends with no abort. */
function settledAt(source: Source, duty: Duty, fn: FunctionNode): Ending | undefined {
  const { at, endings } = settlingsOf(source, duty, fn);
  const listeners = listenersOf(source, duty);
  const isLive = ({ use, through }: Settling): boolean => {
    if (typeof through !== 'string')
      return !followsAbort(source, use.node) && !(listeners.includes(through) && registers(source, use));
    return (
      !followsAbort(source, use.node) &&
      !(use.kind === 'called' && enclosingFunction(use.call) === fn && use.call.range[1] < duty.node.range[0])
    );
  };
  if (!endings.some(isLive)) return undefined;
  const direct = [...at.values()].flat().filter((each) => typeof each.through === 'string' && isLive(each));
  const unrelated = direct.filter(({ use }) => !listeners.some((listener) => contains(listener, use.node)));
  const named = unrelated.find(({ through }) => through === 'resolve') ?? unrelated[0] ?? direct[0];
  return named && { kind: named.through === 'reject' ? 'reject' : 'resolve', node: named.use.node };
}

/** The end of a function that waits for something other than the abort after the registration. */
function endAfterWait(source: Source, { fn, anchor }: Level): Ending | undefined {
  if (!fn.async && !fn.generator) return undefined;
  const [before, registered, waited] = [1, 2, 4];
  const exits = exitsOf(fn, before, {
    join: (a, b) => a | b,
    after(node, state) {
      if (node === anchor) return registered | (state & waited);
      if (!suspends(node) || state === before) return state;
      return node.type === Kind.AwaitExpression && isAbortPromise(source, node.argument)
        ? before
        : (state & before) | waited;
    },
    assume: (test, holds, state) => (saysAborted(source, test, holds) ? before : state),
  }).filter(({ state }) => state & waited);
  return (
    exits.findLast(({ kind }) => kind === 'return' || kind === 'end') ?? exits.find(({ kind }) => kind === 'yield')
  );
}

function isPromise(source: Source, fn: FunctionNode, value: Node): boolean {
  const made = resolve(source, value);
  return (
    isCall(made) &&
    (isCallTo(made, conventions.promiseClass) ||
      isCallTo(made, platform.continuation) ||
      (fn.async && made.type === Kind.CallExpression))
  );
}

function endingOfFunction(source: Source, duty: Duty, level: Level, keepsRunning: boolean): Ending | undefined {
  const { fn, anchor } = level;
  const returned =
    iterationOf(fn) && !fn.async ? [] : returnedBy(source, fn).filter((value) => value.range[1] > anchor.range[0]);
  const host = callTaking(fn);
  if (host && (isCallTo(host, conventions.effect) || isCallTo(host, conventions.observable)))
    return { kind: 'teardown', node: returned.at(-1) ?? host };

  const lasts =
    keepsRunning || (returned.length === 0 && !fn.generator && conventions.setUp.test(functionName(fn) ?? ''));
  const ending =
    (lasts ? undefined : endAfterWait(source, level)) ?? (keepsRunning ? undefined : settledAt(source, duty, fn));
  if (ending) return ending;
  const results = keepsRunning ? returned.filter((value) => !isPromise(source, fn, value)) : returned;
  const result = streamStartedBy(fn) ?? results.find((value) => endsSooner(source, duty, fn, value));
  if (result) return { kind: fn.async ? 'return' : 'result', node: result };
  return constructsFinite(source, duty, fn) ? { kind: 'instance', node: fn } : endingOfResource(source, duty, fn);
}

/** Whether the code around a promise goes on only once that has settled. */
const isWaitedFor = (source: Source, promise: Node): boolean =>
  promiseUses(source, promise).some(({ kind }) => kind === 'awaited' || kind === 'returned');

/**
 * For a duty that nothing discharges: an ending that leaves the listener behind.
 * There is none where the listener is the teardown, and the abort the only way in which the work ends.
 */
export function endingBeforeAbort(source: Source, duty: Duty, levels: Level[]): Ending | undefined {
  if (duty.kind === 'once') {
    const ending = dropOfAbortPromise(source, duty.node, false);
    if (ending ?? isWaitedFor(source, duty.node)) return ending;
  }
  const loop = roundAround(source, duty.node);
  const round: Ending | undefined = loop && { kind: 'round', node: loop };
  const operation = levels.at(-1)?.fn;
  const keepsRunning = operation !== undefined && isTeardownOfLongRunningWork(source, duty, operation);
  for (const level of levels) {
    const promise = promiseExecutedBy(level.fn);
    if (promise && keepsRunning) continue;
    const ending = promise
      ? (settledAt(source, duty, level.fn) ??
        dropOfAbortPromise(source, promise, settlingUses(source, level.fn, 'resolve').length === 0))
      : (round ?? endingOfFunction(source, duty, level, keepsRunning));
    if (ending ?? (promise && isWaitedFor(source, promise))) return ending;
  }
  const earlier = duty.signals.flatMap((signal) => lookUpOfEarlier(source, signal, duty.node) ?? [])[0];
  return round ?? (earlier && { kind: 'again', node: earlier });
}
