// Has the signal that a call is given aborted already, or will it have? A signal never recovers.
//
//   last.abort();
//   await fetch(url, { signal: last.signal });   // fails at once

import { conventions } from '../../../known-apis/conventions.js';
import { stateHolders } from '../../../known-apis/frameworks.js';
import { platform } from '../../../known-apis/platform.js';
import type { Settings } from '../../../settings.js';
import { callersOf, callRunning } from '../../flow/callers.js';
import { cleanUpsOf, effectAround } from '../../flow/effects.js';
import { isConstructor, levelsAround } from '../../flow/operations.js';
import { chainedOn } from '../../flow/promises.js';
import { keysOfState, setterOf, stateMadeBy } from '../../flow/state-holders.js';
import { usesOf } from '../../flow/uses.js';
import { perLink, type Query } from '../../syntax/cache.js';
import { globalOf } from '../../syntax/imports.js';
import { callsMatching, callsNamed, nodesOf, within } from '../../syntax/node-index.js';
import { parameterAt, pathOf, rootNode } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  ancestors,
  callTaking,
  contains,
  enclosingFunction,
  functionName,
  isCall,
  isCallTo,
  Kind,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { calleeOf } from '../work/callees.js';
import { isLogging } from '../work/clean-up.js';
import { retryAfterAbort, retryCandidatesIn } from '../work/retries.js';
import { onlyControllerIn, usesAfterAbortsIn } from './after-abort.js';
import { callsHintingAtSignal } from './argument-cues.js';
import { signalsGivenTo } from './carriers.js';
import { controllerAt, controllersIn, timersOf } from './controllers.js';
import { rootOriginsOf } from './origins.js';
import { directChecksIn } from './recognition.js';

export interface StaleSignal {
  /**
   * - `aborted`: the same run of code has just aborted it.
   * - `retry`: its timeout ends one try, and the next gets it too.
   * - `module`: its timeout is set once for all calls, in a module or a client.
   * - `effect`: the clean-up of an effect aborts it, and the effect runs again.
   * - `kept`: a component keeps it after a handler has aborted it.
   */
  cause: 'aborted' | 'retry' | 'module' | 'effect' | 'kept';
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

/** The `AbortSignal.timeout` behind a signal, or the controller that a timer aborts. */
const timeoutsBehind = (source: Source, signal: Node): Node[] =>
  rootOriginsOf(source, signal).flatMap((origin) => {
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
    rootOriginsOf(source, other).some((origin) =>
      'node' in origin
        ? timeouts.includes(origin.node)
        : origin.kind === 'unknown' || !contains(parameterAt(source, origin.path)?.fn ?? call, call),
    );
  const retry = timeouts.length > 0 ? retryAfterAbort(source, call, { name, hasAborted }) : undefined;
  // A loop that runs until a time on the clock ends with its deadline.
  const test = retry && 'test' in retry.repeated ? retry.repeated.test : undefined;
  if (!retry || (test && within(callsNamed(source, 'now'), test).length > 0)) return undefined;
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
  const origins = rootOriginsOf(source, signal);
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

/** The class or the factory of a client, if a node runs once for each client that it makes. */
function clientMaking(node: Node): Node | undefined {
  const fn = enclosingFunction(node);
  if (fn && !isConstructor(fn)) return !fn.async && conventions.client.test(functionName(fn) ?? '') ? fn : undefined;
  const body = [...ancestors(node)].find((above) => above.type === Kind.ClassBody);
  return body && conventions.client.test(body.parent.id?.name ?? '') ? body : undefined;
}

/** A timeout that is made along with a client, and is given to the requests of its methods. */
function ofClient(source: Source, call: Call, signal: Node): StaleSignal | undefined {
  const [origin, ...others] = rootOriginsOf(source, signal).filter(({ kind }) => kind !== 'outside');
  const culprit = origin?.kind === 'timeout' && others.length === 0 ? origin.node : undefined;
  const [maker, method] = [culprit && clientMaking(culprit), levelsAround(source, call).at(-1)?.fn];
  if (!culprit || !maker || !method || method === enclosingFunction(culprit)) return undefined;
  // Code that looks at the signal means it as a deadline for all that the object does.
  const isDeadline = within(directChecksIn(source), maker).length > 0;
  const isKept = usesOf(source, method).some(({ kind }) => kind === 'stored' || kind === 'returned');
  return isKept && !isDeadline && contains(maker, method) ? { cause: 'module', call, signal, culprit } : undefined;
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

/** The effect in which a call is made, directly or through a function that the effect calls. */
function effectRunning(source: Source, call: Call): FunctionNode | undefined {
  const fn = enclosingFunction(call);
  return (
    effectAround(source, call) ??
    (fn ? callersOf(source, fn) : []).map((caller) => effectAround(source, caller)).find(Boolean)
  );
}

function inEffect(source: Source, call: Call, signal: Node): StaleSignal | undefined {
  const effect = effectRunning(source, call);
  const controller = effect && onlyControllerIn(source, signal);
  if (!controller || contains(effect, controller.node) || isRemade(controller.node)) return undefined;
  // One that a function makes each time the effect calls it is new for each run.
  const maker = enclosingFunction(controller.node);
  if (maker && !contains(maker, effect) && !stateMadeBy(maker)) return undefined;
  const cleanUps = cleanUpsOf(source, effect);
  const culprit = controller.aborts.find((abort) => cleanUps.some((fn) => contains(fn, abort)));
  return culprit && !cleanUps.some((fn) => contains(fn, call)) ? { cause: 'effect', call, signal, culprit } : undefined;
}

/** Whether a handler does nothing but abort and set state, so that its component stays, and can start the work again. */
function onlyCancels(source: Source, abort: Node): boolean {
  const handler = enclosingFunction(abort);
  if (
    !handler ||
    effectAround(source, abort) ||
    usesOf(source, handler).some((use) => effectAround(source, use.node) ?? use.kind === 'passed')
  )
    return false;
  const setsState = ({ callee }: Call): boolean => {
    const maker = rootNode(pathOf(source, callee));
    return isCall(maker) && setterOf(maker) !== undefined;
  };
  return nodesOf(source, Kind.CallExpression, handler).every(
    (call) => call === abort || setsState(call) || isLogging(call),
  );
}

/** A component's one controller, which one handler aborts and another uses. */
function inComponent(source: Source, call: Call, signal: Node): StaleSignal | undefined {
  const controller = onlyControllerIn(source, signal);
  const maker = controller && enclosingFunction(controller.node);
  const state = controller && (callTaking(controller.node) ?? (maker && stateMadeBy(maker)));
  if (
    !state ||
    !keysOfState(state) ||
    isRemade(controller.node) ||
    controller.escapes.length > 0 ||
    effectRunning(source, call)
  )
    return undefined;
  const culprit = controller.aborts.find((abort) => onlyCancels(source, abort));
  return culprit && { cause: 'kept', call, signal, culprit };
}

/** The calls of a file that begin work with a signal which has aborted, or will have. */
export function staleSignalsIn(source: Source, settings: Settings): StaleSignal[] {
  const controllers = controllersIn(source).filter(({ aborts }) => aborts.length > 0);
  const timeouts = [
    ...callsNamed(source, 'timeout').filter((call) => globalOf(source, call.callee) === 'AbortSignal.timeout'),
    ...controllers.flatMap((each) => (timersOf(source, each).length > 0 ? each.node : [])),
  ];
  const isInComponent =
    controllers.length > 0 &&
    ([conventions.effect, conventions.registersCleanUp].some((names) => callsMatching(source, names).length > 0) ||
      [...stateHolders.keys()].some((name) => callsNamed(source, name).length > 0));
  const among = (calls: Call[], judge: (signal: Node, call: Call) => StaleSignal | undefined): StaleSignal[] =>
    calls.flatMap((call) => signalsGivenTo(source, call).flatMap((signal) => judge(signal, call) ?? []));
  // Of several causes for one call, the last here is reported.
  const found = [
    ...among(timeouts.length > 0 ? retryCandidatesIn(source) : [], (signal, call) => inRetry(source, call, signal)),
    ...among(timeouts.some(isMadeOnLoad) ? callsHintingAtSignal(source) : [], (signal, call) =>
      ofModule(source, call, signal),
    ),
    ...among(timeouts.some(clientMaking) ? nodesOf(source, Kind.CallExpression) : [], (signal, call) =>
      ofClient(source, call, signal),
    ),
    ...among(
      isInComponent ? callsHintingAtSignal(source) : [],
      (signal, call) => inEffect(source, call, signal) ?? inComponent(source, call, signal),
    ),
  ];
  const counts = ({ cause, call }: StaleSignal): boolean =>
    beginsWork(source, call, settings) ||
    (cause !== 'aborted' &&
      cause !== 'retry' &&
      !globalOf(source, call.callee)?.includes('.') &&
      call.type === Kind.CallExpression);
  const aborted = usesAfterAbortsIn(source).map(({ abort, ...use }): StaleSignal => ({
    ...use,
    cause: 'aborted',
    culprit: abort,
  }));
  return [...new Map([...found, ...aborted].filter(counts).map((each) => [each.call, each])).values()];
}
