// Is a timer that aborts a controller left running when the work that it limits is over?
//
//   const timer = setTimeout(() => limit.abort(), 20_000);
//   await fetch(url, { signal: limit.signal });   // when this rejects
//   clearTimeout(timer);

import { keepsRunning } from '../../known-apis/installed.js';
import { platform } from '../../known-apis/platform.js';
import { callersOf } from '../flow/callers.js';
import { finalUsesOf } from '../flow/final-uses.js';
import { largestValue } from '../flow/numbers.js';
import { levelsAround } from '../flow/operations.js';
import { chainedOn } from '../flow/promises.js';
import { siteOf, usesOf } from '../flow/uses.js';
import { followsAbort } from '../model/aborts/abort-tests.js';
import { isInAbortListener } from '../model/aborts/registrations.js';
import {
  clearsOf,
  controllersIn,
  timerBehind,
  timersOf,
  usesOfSignal,
  type Controller,
} from '../model/signals/controllers.js';
import { handlingOf } from '../model/work/result-handling.js';
import { noticeable } from '../model/work/sleeps.js';
import { globalOf } from '../syntax/imports.js';
import { membersNamed, nodesOf, within } from '../syntax/node-index.js';
import type { Source } from '../syntax/source.js';
import {
  ancestors,
  callOf,
  contains,
  enclosingFunction,
  isCallTo,
  isFunction,
  Kind,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import { coverageOf } from './callback-coverage.js';
import type { Duty, Ending } from './duty.js';
import { verdictOn } from './verdicts.js';

export interface LeakedTimer {
  duty: Duty;
  ending: Ending;
  /**
   * Whether the timer is cleared when the work succeeds. If not, it may be meant to limit the reading of the body too.
   */
  isClearedOnSuccess: boolean;
  /**
   * Why nobody would notice it: it is `brief`, or a `fallback` for old runtimes, or it only aborts, in a process that
   * `keeps-running` anyway.
   */
  harmless?: 'brief' | 'fallback' | 'keeps-running';
}

/** Whether a node runs only after a failure or an abort. */
const followsFailure = (source: Source, node: Node): boolean =>
  followsAbort(source, node) ||
  isInAbortListener(source, node) ||
  [...ancestors(node)].some((above) => {
    const uses = isFunction(above) ? usesOf(source, above) : [];
    return (
      above.type === Kind.CatchClause || (uses.length > 0 && uses.every((use) => coverageOf(source, use) === 'failure'))
    );
  });

/**
 * The `catch` that a failure takes past the `clearTimeout`. It says more than the place where the function then ends.
 */
function catchBefore(source: Source, timer: Call, { kind, node }: Ending): Ending | undefined {
  const clause = clearsOf(source, timer)
    .flatMap((clear) =>
      [...ancestors(clear)].flatMap((above) =>
        above.type === Kind.TryStatement && contains(above.block, clear) ? (above.handler ?? []) : [],
      ),
    )
    .find((each) => contains(each, node) || (kind === 'end' && contains(node, each)));
  return clause && !clearsOf(source, timer).some((clear) => contains(clause, clear))
    ? { kind: 'failure', node: clause }
    : undefined;
}

/** On a busy server, timers that are longer than this pile up. */
const minute = 60_000;

const runsInBrowser = ({ ast }: Source): boolean =>
  ast.body.some((each) => each.type === Kind.ExpressionStatement && each.directive === 'use client');

/** Whether the function of a timer uses `AbortSignal.timeout` where the runtime has that. */
const prefersBuiltIn = (source: Source, timer: Call): boolean =>
  within(membersNamed(source, 'timeout'), enclosingFunction(timer) ?? timer).some(
    (member) => globalOf(source, member) === 'AbortSignal.timeout' && !callOf(member),
  );

/** Whether an ending that is no failure comes after the signal has been handed out. */
function leavesWorkRunning(source: Source, timer: Call, { kind, node }: Ending): boolean {
  const reads = within(membersNamed(source, 'signal'), levelsAround(source, timer).at(-1)?.fn ?? timer);
  return !['await', 'throw', 'reject', 'failure'].includes(kind) && reads.some(({ range }) => range[0] < node.range[1]);
}

/** A failure leaves nothing that uses the signal, and a timer that is never cleared is meant to limit all that does. */
function whyHarmless(
  source: Source,
  timer: Call,
  ending: Ending,
  isClearedOnSuccess: boolean,
): LeakedTimer['harmless'] {
  const [callback, delay] = timer.arguments;
  const length = delay ? largestValue(source, delay) : 0;
  if (length <= noticeable) return 'brief';
  if (!isClearedOnSuccess && prefersBuiltIn(source, timer)) return 'fallback';
  const onlyAborts = nodesOf(source, Kind.CallExpression, callback).length === 1;
  const cutsWorkShort = isClearedOnSuccess && leavesWorkRunning(source, timer, ending);
  const pilesUp = length > minute && length < Infinity && !runsInBrowser(source);
  return onlyAborts && !cutsWorkShort && !pilesUp && keepsRunning(source.filename) ? 'keeps-running' : undefined;
}

const leakOf = (source: Source, timer: Call, duty: Duty, ending: Ending, isClearedOnSuccess: boolean): LeakedTimer => ({
  duty,
  ending,
  isClearedOnSuccess,
  harmless: whyHarmless(source, timer, ending, isClearedOnSuccess),
});

/**
 * How the work can be over before the timer, in a function that waits for nothing: it hands the signal, or a promise,
 * on.
 */
function endingOutside(source: Source, controller: Controller): Ending | undefined {
  const use = usesOfSignal(source, controller).find(
    (each) =>
      each.kind === 'returned' ||
      (each.kind === 'passed' && (chainedOn(each.call) ?? handlingOf(source, each.call) === 'awaited')),
  );
  return use && { kind: use.kind === 'returned' ? 'result' : 'success', node: siteOf(use) };
}

/** A helper that returns the means to clear its timer leaves that to each of its callers. */
function leaksInCallers(source: Source, timer: Call, helper: FunctionNode, undo: string[][]): LeakedTimer[] {
  return callersOf(source, helper).flatMap((call) => {
    const duty: Duty = { kind: 'timer', node: call, signal: call.callee, signals: [], undo };
    const verdict = verdictOn(source, duty);
    if (verdict.kind !== 'skipped' && verdict.kind !== 'neglected') return [];
    const clears = undo.flatMap((keys) => usesOf(source, call, keys));
    const isClearedOnSuccess = clears.some(({ node }) => !followsFailure(source, node));
    return leakOf(source, timer, duty, verdict.ending, isClearedOnSuccess);
  });
}

/**
 * Whether `maker` starts a timer through a closure, as for a limit on idleness, and only that closure ever clears it.
 */
const isOnlyRestarted = (source: Source, timer: Call, closure: FunctionNode, maker: FunctionNode): boolean =>
  callersOf(source, closure).some((call) => enclosingFunction(call) === maker) &&
  finalUsesOf(source, timer).every(
    (use) => use.kind === 'passed' && contains(closure, use.call) && isCallTo(use.call, platform.clearsTimer),
  );

function leaksOf(source: Source, timer: Call, controller: Controller): LeakedTimer | LeakedTimer[] {
  const duty: Duty = {
    kind: 'timer',
    node: timer,
    signal: timer.callee,
    signals: [],
    listener: timer.arguments[0],
    undo: [],
  };
  const operation = levelsAround(source, timer).at(-1)?.fn;
  if (!operation) return [];
  if (!contains(operation, controller.node)) {
    const maker = enclosingFunction(controller.node);
    // Any other that outlives its function is the limit of something larger, such as a shutdown.
    const isLeft = maker?.async && isOnlyRestarted(source, timer, operation, maker);
    return isLeft ? leakOf(source, timer, duty, { kind: 'end', node: maker.body }, false) : [];
  }
  const verdict = verdictOn(source, duty);
  if (verdict.kind === 'returned') return leaksInCallers(source, timer, operation, verdict.undo);
  // To be stopped by this very timer is no other way to end.
  if (
    verdict.kind === 'teardown' ||
    (verdict.kind === 'neglected' && timerBehind(source, verdict.ending.node) === timer)
  ) {
    const outside = endingOutside(source, controller);
    return outside ? leakOf(source, timer, duty, outside, false) : [];
  }
  if (verdict.kind !== 'skipped' && verdict.kind !== 'neglected') return [];
  const isClearedOnSuccess =
    verdict.kind === 'skipped' && clearsOf(source, timer).some((clear) => !followsFailure(source, clear));
  const ending = catchBefore(source, timer, verdict.ending) ?? verdict.ending;
  return leakOf(source, timer, duty, ending, isClearedOnSuccess);
}

export const leakedTimersIn = (source: Source): LeakedTimer[] =>
  controllersIn(source).flatMap((controller) =>
    timersOf(source, controller).flatMap((timer) => leaksOf(source, timer, controller)),
  );
