// May what a listener stops go on working by itself, after the operation that made it?
//
//   const timer = setInterval(poll, 1000);
//   signal.addEventListener('abort', () => clearInterval(timer));
//   await ready;   // the timer runs on

import { subscribedEvent } from '../../analysis/flow/events.js';
import { functionsOf } from '../../analysis/flow/values.js';
import { followsAbort } from '../../analysis/model/aborts/abort-tests.js';
import { natureOf } from '../../analysis/model/signals/recognition.js';
import { handlingOf } from '../../analysis/model/work/result-handling.js';
import { shapeOf, takerOf } from '../../analysis/model/work/signal-takers.js';
import { writesOf } from '../../analysis/syntax/bindings.js';
import { nodesOf } from '../../analysis/syntax/node-index.js';
import { pathOf, rootNode, rootVariable } from '../../analysis/syntax/paths.js';
import {
  ancestors,
  callOf,
  enclosingFunction,
  isCall,
  isCallTo,
  keyOf,
  Kind,
  methodOf,
  stringOf,
  unwrap,
  withoutAwait,
  type Node,
} from '../../analysis/syntax/tree.js';
import { conventions, longRunningWork } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { defaultSettings } from '../../settings.js';
import { statementAround } from '../layout.js';

import { functionsRunBy, settlerOf, settlersRunBy } from '../safety/settlers.js';
import type { Target } from '../safety/targets.js';

import type { ListenerContext } from './listener-context.js';
import { isUndoing } from './undoing.js';

function isUndoingAt(member: Node): boolean {
  const call = callOf(member);
  return call !== undefined && isUndoing(call);
}

/** Whether the operation waits for the target's end, or ends the target itself. */
export function seesEndOf(context: ListenerContext, target: Target): boolean {
  const source = context.source;
  const is = (node: Node | undefined): boolean => node !== undefined && pathOf(source, node).root === target.path.root;
  const isEnded = context.nodes(Kind.CallExpression).some((call) => {
    const [first, second] = call.arguments;
    if (isUndoing(call) && !isCallTo(call, conventions.unsubscribe)) {
      const isSure = !followsAbort(source, call) && ![...ancestors(call)].some(({ type }) => type === Kind.CatchClause);
      const block = statementAround(call)?.parent;
      const isAtSuccess = (block ? nodesOf(source, Kind.CallExpression, block) : []).some(
        ({ callee }) =>
          settlerOf(source, callee)?.rejects === false && enclosingFunction(callee) === enclosingFunction(call),
      );
      return (
        isSure && (isAtSuccess || enclosingFunction(call) === context.span.fn) && is(methodOf(call)?.object ?? first)
      );
    }
    if (is(first) && takerOf(source, call, defaultSettings)?.work === 'watch')
      return stringOf(second) === undefined || conventions.finalEvent.test(stringOf(second) ?? '');
    const waitsForIt = second !== undefined && settlersRunBy(source, second).some(({ rejects }) => !rejects);
    return (
      waitsForIt &&
      conventions.finalEvent.test(subscribedEvent(source, call) ?? '') &&
      context.reachOf([target]).from(call.callee)
    );
  });
  const isAwaited = context.nodes(Kind.MemberExpression).some((member) => {
    const key = keyOf(member) ?? '';
    if (!is(member.object)) return false;
    return key.startsWith('on')
      ? conventions.finalEvent.test(key.slice(2))
      : conventions.endOfWork.test(key) && !isUndoingAt(member) && handlingOf(source, member) !== 'dropped';
  });
  const isIterated = context.nodes(Kind.ForOfStatement).some((loop) => loop.await && is(loop.right));
  return isEnded || isAwaited || isIterated;
}

/** Whether a callback only ends the operation, or stops what the listener stops. */
export function onlyEnds(context: ListenerContext, callback: Node): boolean {
  const source = context.source;
  if (settlersRunBy(source, callback).length > 0) return true;
  const calls = functionsRunBy(source, callback).flatMap((fn) => nodesOf(source, Kind.CallExpression, fn));
  return (
    calls.some((call) => isCallTo(call, conventions.cutsShort)) ||
    context.onAbort.some((fn) => functionsOf(source, callback).includes(fn))
  );
}

/** Whether something of the operation's own may go on working by itself, though nothing can reach it. */
export function mayKeepRunning(context: ListenerContext, target: Target): boolean {
  const source = context.source;
  const { node, path, verb } = target;
  if (
    verb === undefined ||
    natureOf(source, node) === 'controller' ||
    settlerOf(source, node) ||
    seesEndOf(context, target)
  )
    return false;
  const variable = rootVariable(path);
  const values = variable
    ? writesOf(source, variable).flatMap((write) => (write.kind === 'value' ? write.value : []))
    : [rootNode(path)];
  const makers = values.map((value) => value && withoutAwait(unwrap(value))).filter(isCall);
  const methods = context.nodes(Kind.CallExpression).filter((call) => {
    const object = methodOf(call)?.object;
    return (
      object && pathOf(source, object).root === path.root && !isCallTo(call, platform.continuation) && !isUndoing(call)
    );
  });
  const goesOn = [...makers, ...methods].some((call) => {
    const callbacks = call.arguments.filter((each) => shapeOf(source, each) === 'function' || settlerOf(source, each));
    const isLong = longRunningWork.some(
      ({ starts, mayBeJob }) => !mayBeJob && starts !== conventions.subscribe && isCallTo(call, starts),
    );
    return isLong || !callbacks.every((each) => onlyEnds(context, each));
  });
  const isProcess = makers.some((call) => {
    const effect = takerOf(source, call, defaultSettings)?.onAbort;
    return effect === 'emitsError' || effect === 'endsQuietly';
  });
  const isTimer = platform.clearsTimer.test(verb);
  return (
    goesOn ||
    (isProcess && !conventions.callsOff.test(verb)) ||
    !(isTimer || context.settles || conventions.callsOff.test(verb))
  );
}
