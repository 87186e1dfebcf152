// Is a timer that aborts a controller left running when the work that it limits is over?
//
//   const timer = setTimeout(() => limit.abort(), 20_000);
//   await fetch(url, { signal: limit.signal });   // when this rejects
//   clearTimeout(timer);

import { keepsRunning } from '../../known-apis/installed.js';
import { callersOf } from '../flow/callers.js';
import { largestValue } from '../flow/numbers.js';
import { levelsAround } from '../flow/operations.js';
import { usesOf } from '../flow/uses.js';
import { followsAbort } from '../model/aborts/abort-tests.js';
import { isInAbortListener } from '../model/aborts/registrations.js';
import { clearsOf, controllersIn, timersOf, type Controller } from '../model/signals/controllers.js';
import { shortLimit } from '../model/work/durations.js';
import { noticeable } from '../model/work/sleeps.js';
import { nodesOf } from '../syntax/node-index.js';
import type { Source } from '../syntax/source.js';
import { ancestors, contains, isFunction, Kind, type Call, type FunctionNode, type Node } from '../syntax/tree.js';
import { coverageOf } from './callback-coverage.js';
import type { Duty, Ending } from './duty.js';
import { verdictOn } from './verdicts.js';

export interface LeakedTimer {
  duty: Duty;
  ending: Ending;
  /** Whether the timer is cleared when the work succeeds. If not, it may be meant to limit the reading of the body too. */
  isClearedOnSuccess: boolean;
  /** Whether nobody would notice it: it holds no process open, and its abort reaches nothing. */
  isHarmless: boolean;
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

/** The `catch` that a failure takes past the `clearTimeout`. It says more than the place where the function then ends. */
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

const runsInBrowser = ({ ast }: Source): boolean =>
  ast.body.some((each) => each.type === Kind.ExpressionStatement && each.directive === 'use client');

/** After a failure nothing uses the signal. What is left is the wait for the timer, where the process would exit. */
function isHarmless(source: Source, timer: Call, { kind }: Ending): boolean {
  const [callback, delay] = timer.arguments;
  const onlyAborts = nodesOf(source, Kind.CallExpression, callback).length === 1;
  if (!onlyAborts || !['await', 'throw', 'reject', 'failure'].includes(kind)) return false;
  const isSoonOver = delay !== undefined && largestValue(source, delay) <= shortLimit;
  return (isSoonOver || runsInBrowser(source)) && keepsRunning(source.filename);
}

/** A helper that returns the means to clear its timer leaves that to each of its callers. */
function leaksInCallers(source: Source, timer: Call, helper: FunctionNode, undo: string[][]): LeakedTimer[] {
  return callersOf(source, helper).flatMap((call) => {
    const duty: Duty = { kind: 'timer', node: call, signal: call.callee, signals: [], undo };
    const verdict = verdictOn(source, duty);
    if (verdict.kind !== 'skipped') return [];
    const clears = undo.flatMap((keys) => usesOf(source, call, keys));
    const isClearedOnSuccess = clears.some(({ node }) => !followsFailure(source, node));
    return { duty, ending: verdict.ending, isClearedOnSuccess, isHarmless: isHarmless(source, timer, verdict.ending) };
  });
}

function leaksOf(source: Source, timer: Call, controller: Controller): LeakedTimer | LeakedTimer[] {
  const duty: Duty = {
    kind: 'timer',
    node: timer,
    signal: timer.callee,
    signals: [],
    listener: timer.arguments[0],
    undo: [],
  };
  // One that outlives the function is the limit of something larger, such as a shutdown.
  const operation = levelsAround(source, timer).at(-1)?.fn;
  if (!operation || !contains(operation, controller.node)) return [];
  if (timer.arguments[1] && largestValue(source, timer.arguments[1]) <= noticeable) return [];
  const verdict = verdictOn(source, duty);
  if (verdict.kind === 'returned') return leaksInCallers(source, timer, operation, verdict.undo);
  if (verdict.kind !== 'skipped' && verdict.kind !== 'neglected') return [];
  const isClearedOnSuccess =
    verdict.kind === 'skipped' && clearsOf(source, timer).some((clear) => !followsFailure(source, clear));
  const ending = catchBefore(source, timer, verdict.ending) ?? verdict.ending;
  return { duty, ending, isClearedOnSuccess, isHarmless: isHarmless(source, timer, ending) };
}

export const leakedTimersIn = (source: Source): LeakedTimer[] =>
  controllersIn(source).flatMap((controller) =>
    timersOf(source, controller).flatMap((timer) => leaksOf(source, timer, controller)),
  );
