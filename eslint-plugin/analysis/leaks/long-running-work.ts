// Is this listener the only thing that stops a server, a subscription or an interval? Then it has to stay.
//
//   await server.listen(port);
//   signal.addEventListener('abort', () => server.close());   // yes

import { conventions, longRunningWork, type LongRunningWork } from '../../known-apis/conventions.js';
import { levelsAround } from '../flow/operations.js';
import { usesOf, type Use } from '../flow/uses.js';
import { followsAbort } from '../model/aborts/abort-tests.js';
import { answersAbort, listenersOf } from '../model/aborts/registrations.js';
import { isSignal } from '../model/signals/recognition.js';
import { globalOf } from '../syntax/imports.js';
import { nodesOf, returnedBy } from '../syntax/node-index.js';
import { isOnThis, mentionsIn, pathOf, resolve, samePath, type Path } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { textOf } from '../syntax/text.js';
import {
  contains,
  functionName,
  isCall,
  isCallTo,
  Kind,
  methodOf,
  withoutAwait,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import type { Duty } from './duty.js';
import { callsOfListener } from './listener-actions.js';
import { settlingsOf } from './settling.js';

/** What a call acts on: its object, or the timer that it clears. */
const subjectOf = (source: Source, call: Call): Node | undefined =>
  globalOf(source, call.callee) === 'clearInterval' ? call.arguments[0] : methodOf(call)?.object;

/** The call that made a value, and those that it is chained on. */
function chainMaking(source: Source, value: Node): Call[] {
  const call = withoutAwait(resolve(source, value));
  const inner = isCall(call) ? methodOf(call)?.object : undefined;
  return isCall(call) ? [call, ...(isCall(inner) ? chainMaking(source, inner) : [])] : [];
}

/** Whether a wait is for the end of what is at `path`, by its words. */
const awaitsEnd = (source: Source, wait: Node, path: Path): boolean =>
  conventions.endOfWork.test(textOf(source, wait)) && mentionsIn(source, wait).some((each) => samePath(each, path));

/** The calls of `operation` that make `subject` or act on it. */
function callsAbout(source: Source, subject: Node, operation: FunctionNode): Call[] {
  const path = pathOf(source, subject);
  const acting = nodesOf(source, Kind.CallExpression, operation).filter((call) => {
    const other = subjectOf(source, call);
    return other !== undefined && samePath(pathOf(source, other), path);
  });
  return [...chainMaking(source, subject), ...acting];
}

/** Whether the listener, or a callback given to one of `calls`, settles the operation's promise. */
const settlesPromise = (source: Source, duty: Duty, calls: Call[]): boolean =>
  levelsAround(source, duty.node).some(({ fn }) => {
    const { at, settlers } = settlingsOf(source, duty, fn);
    return listenersOf(source, duty).some((each) => settlers.has(each)) || calls.some((call) => at.has(call));
  });

function stopsLongRunningWork(
  source: Source,
  duty: Duty,
  operation: FunctionNode,
  subject: Node,
  kind: LongRunningWork,
): boolean {
  const path = pathOf(source, subject);
  const calls = callsAbout(source, subject, operation);
  const starts = calls.filter((call) => isCallTo(call, kind.starts));
  const isOwnStart = kind.isServer && isOnThis(path) && kind.starts.test(functionName(operation) ?? '');
  const isStoppedElsewhere = calls.some(
    (call) =>
      isCallTo(call, kind.stops) && !followsAbort(source, call) && !callsOfListener(source, duty).includes(call),
  );
  if ((starts.length === 0 && !isOwnStart) || isStoppedElsewhere) return false;
  if (settlesPromise(source, duty, kind.isServer ? [] : calls)) return false;

  const waits = nodesOf(source, Kind.AwaitExpression, operation);
  if (!kind.mayBeJob) return !waits.some((wait) => awaitsEnd(source, wait, path));
  return [...waits, ...returnedBy(source, operation)].every(
    (wait) =>
      wait.range[0] < duty.node.range[0] ||
      starts.some((call) => contains(wait, call)) ||
      samePath(pathOf(source, wait), path),
  );
}

/** Whether the listener is, or calls, the function that a subscription gave back, and nothing else has that. */
function endsSubscription(source: Source, duty: Duty): boolean {
  const called = callsOfListener(source, duty);
  return [duty.listener, ...called.map(({ callee }) => callee)].some((stop) => {
    const made = stop && resolve(source, stop);
    if (!isCall(made) || !isCallTo(made, conventions.returnsUnsubscriber)) return false;
    const isListeners = (use: Use): boolean =>
      answersAbort(source, use) || ('call' in use && [duty.node, ...called].includes(use.call));
    return usesOf(source, made).every(isListeners) && !settlesPromise(source, duty, [made]);
  });
}

/**
 * Whether the listener, and nothing else, stops a server, a subscription or the like that `operation` has started.
 * Then what the operation waits for is the start of that work: to remove the listener there would leave it running.
 */
export function isTeardownOfLongRunningWork(source: Source, duty: Duty, operation: FunctionNode): boolean {
  const onlyListens = listenersOf(source, duty).every((fn) =>
    usesOf(source, fn).every((use) => answersAbort(source, use) || (use.kind === 'passed' && use.call === duty.node)),
  );
  if (operation.generator || !onlyListens) return false;
  if (endsSubscription(source, duty)) return true;
  return callsOfListener(source, duty).some((stop) => {
    const subject = subjectOf(source, stop);
    // A listener that takes itself off the signal stops no work.
    if (subject && isSignal(source, subject)) return false;
    return longRunningWork.some(
      (kind) => subject && isCallTo(stop, kind.stops) && stopsLongRunningWork(source, duty, operation, subject, kind),
    );
  });
}
