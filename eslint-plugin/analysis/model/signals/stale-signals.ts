// Has the signal that a call is given aborted already, or will it have? A signal never recovers.
//
//   last.abort();
//   await fetch(url, { signal: last.signal });   // fails at once

import { conventions } from '../../../known-apis/conventions.js';
import { platform } from '../../../known-apis/platform.js';
import type { Settings } from '../../../settings.js';
import { callRunning } from '../../flow/callers.js';
import { exitsOf } from '../../flow/control-flow.js';
import { cleanUpsOf, effectAround } from '../../flow/effects.js';
import { callsWithHandlers } from '../../flow/failure-handlers.js';
import { conditionsAround, simplified } from '../../flow/guards.js';
import { levelsAround } from '../../flow/operations.js';
import { chainedOn } from '../../flow/promises.js';
import { stateMadeBy } from '../../flow/state-holders.js';
import { usesOf } from '../../flow/uses.js';
import { functionsOf } from '../../flow/values.js';
import { perLink, type Query } from '../../syntax/cache.js';
import { globalOf } from '../../syntax/imports.js';
import { callsNamed, membersNamed, methodCalls, nodesOf, within } from '../../syntax/node-index.js';
import {
  mentionsIn,
  parameterAt,
  rootVariable,
  samePath,
  startsWithPath,
  writtenPathOf,
  type Path,
} from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import {
  ancestors,
  contains,
  enclosingFunction,
  isCall,
  isCallTo,
  keyOf,
  Kind,
  methodOf,
  suspends,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { calleeOf } from '../work/callees.js';
import { retryAfterAbort } from '../work/retries.js';
import { callsHintingAtSignal } from './argument-cues.js';
import { signalsGivenTo } from './carriers.js';
import { controllerAt, controllersIn, timersOf } from './controllers.js';
import { hasCue } from './cues.js';
import { sourcesOf } from './origins.js';

export interface StaleSignal {
  /** It was `aborted` just before; its timeout ends one try of a `retry`; its timeout runs from the start of the `module`; or the clean-up of an `effect` aborts it. */
  cause: 'aborted' | 'retry' | 'module' | 'effect';
  call: Call;
  signal: Node;
  /** The abort, the timeout or the `catch` that is to blame. */
  culprit: Node;
}

/** Whether a call begins work that its signal can stop, as opposed to merely handling the signal. */
function beginsWork(source: Source, call: Call, settings: Settings): boolean {
  if (
    isCallTo(call, conventions.abortChecker) ||
    isCallTo(call, platform.continuation) ||
    isCallTo(call, conventions.abortWaiter)
  )
    return false;
  const callee = calleeOf(source, call, settings);
  return callee
    ? callee.work !== 'over'
    : wrapped(call).parent?.type === Kind.AwaitExpression || chainedOn(call) !== undefined;
}

/** The reads of a controller's signal that can follow `abort` in its function, with no new controller in between. */
function readsAfter(source: Source, abort: Call, fn: FunctionNode): Node[] {
  const home = writtenPathOf(source, methodOf(abort)?.object ?? abort);
  const isHome = (node: Node, test = samePath): boolean => {
    const path = writtenPathOf(source, node);
    return home !== undefined && path !== undefined && test(home, path);
  };
  // Any other condition may be the very reason to start with an aborted signal, or tell the two paths apart.
  const isAlways = conditionsAround(abort).every(
    ({ test }) => mentionsIn(source, test).length > 0 && isHome(simplified({ test: unwrap(test), holds: true }).test),
  );
  const reads: Node[] = [];
  if (!isAlways || !within(membersNamed(source, 'signal'), fn).some(({ object }) => isHome(object))) return reads;
  const isFixed =
    home?.keys.length === 0 && rootVariable(home)?.references.filter((each) => each.isWrite()).length === 1;
  exitsOf<boolean>(fn, false, {
    join: (a, b) => a || b,
    assume: (test, _, state) => state && !conventions.abortWords.test(textOf(source, test)),
    after(node, state) {
      if (node === abort || !state) return node === abort;
      if (node.type === Kind.MemberExpression && keyOf(node) === 'signal' && isHome(node.object)) reads.push(node);
      if (node.type === Kind.AssignmentExpression) return !isHome(node.left, startsWithPath);
      if (node.type === Kind.VariableDeclarator)
        return !source.scopeManager.getDeclaredVariables(node).some((each) => each === home?.root);
      if (isFixed) return true;
      // Other code can put a new controller in its place.
      if (suspends(node)) return false;
      return !isCall(node) || !mayRenew(source, node, home);
    },
  });
  return reads;
}

/** Whether a call runs a function of the file that assigns to the place, or a method of its owner that cannot be read. */
function mayRenew(source: Source, call: Call, home: Path | undefined): boolean {
  const functions = functionsOf(source, call.callee);
  const owner = methodOf(call) && writtenPathOf(source, methodOf(call)?.object ?? call);
  if (functions.length === 0)
    return (
      home !== undefined && owner !== undefined && home.keys.length > owner.keys.length && startsWithPath(home, owner)
    );
  return functions.some(
    (fn) =>
      hasCue(source, fn) ||
      nodesOf(source, Kind.CallExpression, fn).some((each) => functionsOf(source, each.callee).length > 0),
  );
}

const afterAborts = (source: Source): StaleSignal[] =>
  methodCalls(source, 'abort').flatMap((abort) => {
    const fn = enclosingFunction(abort);
    return (fn ? readsAfter(source, abort, fn) : []).flatMap((signal) =>
      usesOf(source, signal).flatMap((use) =>
        use.kind === 'passed' ? { cause: 'aborted' as const, call: use.call, signal, culprit: abort } : [],
      ),
    );
  });

/** The `AbortSignal.timeout` behind a signal, or the controller that a timer aborts. */
const timeoutsBehind = (source: Source, signal: Node): Node[] =>
  sourcesOf(source, signal).flatMap((origin) => {
    const controller = origin.kind === 'made' ? controllerAt(source, origin.node) : undefined;
    return origin.kind === 'timeout'
      ? origin.node
      : controller && timersOf(source, controller).length > 0
        ? controller.node
        : [];
  });

function inRetry(source: Source, call: Call, signal: Node): StaleSignal | undefined {
  const timeouts = timeoutsBehind(source, signal);
  const name = timeouts.every(({ type }) => type === Kind.CallExpression) ? 'TimeoutError' : 'AbortError';
  const hasAborted = (its: Source, other: Node): boolean =>
    its.ast !== source.ast ||
    sourcesOf(source, other).some((origin) =>
      'node' in origin
        ? timeouts.includes(origin.node)
        : origin.kind === 'unknown' || !contains(parameterAt(source, origin.path)?.fn ?? call, call),
    );
  const retry = timeouts.length > 0 ? retryAfterAbort(source, call, { name, hasAborted }) : undefined;
  if (!retry) return undefined;
  const maker = enclosingFunction(timeouts[0] ?? call);
  const isRenewed =
    timeouts.some((made) => contains(retry.repeated, made)) || (maker !== undefined && !contains(maker, call));
  return isRenewed ? undefined : { cause: 'retry', call, signal, culprit: retry.node };
}

/** Whether a function can be called after the module has loaded: by other files, or as a handler. */
const isCalledLater: Query<FunctionNode, boolean> = perLink(false, (source, fn: FunctionNode): boolean =>
  usesOf(source, fn).some((use) => {
    const runsNow =
      use.kind === 'called' ||
      (use.kind === 'passed' && (callRunning(fn) ?? isCallTo(use.call, platform.continuation)));
    const caller = enclosingFunction(use.node);
    return runsNow ? caller !== undefined && isCalledLater(source, caller) : true;
  }),
);

const isMadeOnLoad = (node: Node): boolean =>
  !enclosingFunction(node) &&
  ![...ancestors(node)].some((above) => above.type === Kind.PropertyDefinition && !above.static);

function ofModule(source: Source, call: Call, signal: Node): StaleSignal | undefined {
  const fn = enclosingFunction(call);
  const origins = sourcesOf(source, signal);
  const culprit = timeoutsBehind(source, signal).find(isMadeOnLoad);
  if (!culprit || origins.some((origin) => origin.kind === 'made' && !isMadeOnLoad(origin.node))) return undefined;
  if (!fn)
    return isCallTo(call, conventions.clientFactory) && isExportedValue(source, call)
      ? { cause: 'module', call, signal, culprit }
      : undefined;
  const controller = controllerAt(source, culprit);
  // A timer elsewhere is a deadline for the whole program, or the grace that a shutdown allows.
  const isLimitOfCall =
    !controller ||
    timersOf(source, controller).some((timer) => contains(levelsAround(source, call).at(-1)?.fn ?? fn, timer));
  return isLimitOfCall && isCalledLater(source, fn) ? { cause: 'module', call, signal, culprit } : undefined;
}

const isExportedValue = (source: Source, node: Node): boolean =>
  usesOf(source, node).some((use) => {
    const fn = enclosingFunction(use.node);
    return fn ? isCalledLater(source, fn) : use.kind === 'escaped' || use.kind === 'stored';
  });

/** Whether a memo makes its controller anew when something changes. */
function isRemade(made: Node): boolean {
  const fn = enclosingFunction(made);
  const dependencies = fn && stateMadeBy(fn)?.arguments[1];
  return dependencies?.type === Kind.ArrayExpression && dependencies.elements.length > 0;
}

function inEffect(source: Source, call: Call, signal: Node): StaleSignal | undefined {
  const effect = effectAround(source, call);
  const [origin, ...others] = effect ? sourcesOf(source, signal) : [];
  const controller = origin?.kind === 'made' && others.length === 0 ? controllerAt(source, origin.node) : undefined;
  if (!effect || !controller || contains(effect, controller.node) || isRemade(controller.node)) return undefined;
  // One that is assigned in a function is made anew whenever that runs.
  if (wrapped(controller.node).parent?.type === Kind.AssignmentExpression) return undefined;
  const cleanUps = cleanUpsOf(source, effect);
  const culprit = controller.aborts.find((abort) => cleanUps.some((fn) => contains(fn, abort)));
  return culprit && !cleanUps.some((fn) => contains(fn, call)) ? { cause: 'effect', call, signal, culprit } : undefined;
}

/** The calls of a file that begin work with a signal which has aborted, or will have. */
export function staleSignalsIn(source: Source, settings: Settings): StaleSignal[] {
  const hasTimeout =
    callsNamed(source, 'timeout').length > 0 || controllersIn(source).some((each) => timersOf(source, each).length > 0);
  const isAborted = controllersIn(source).some(({ aborts }) => aborts.length > 0);
  const calls = new Set(
    hasTimeout || isAborted ? [...callsHintingAtSignal(source), ...(hasTimeout ? callsWithHandlers(source) : [])] : [],
  );
  const found = [...calls].flatMap((call) =>
    signalsGivenTo(source, call).flatMap(
      (signal) =>
        inEffect(source, call, signal) ?? ofModule(source, call, signal) ?? inRetry(source, call, signal) ?? [],
    ),
  );
  const counts = ({ cause, call }: StaleSignal): boolean =>
    beginsWork(source, call, settings) ||
    (cause !== 'aborted' &&
      cause !== 'retry' &&
      !globalOf(source, call.callee)?.includes('.') &&
      call.type === Kind.CallExpression);
  return [...new Map([...found, ...afterAborts(source)].filter(counts).map((each) => [each.call, each])).values()];
}
