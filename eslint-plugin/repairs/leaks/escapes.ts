// Can what a listener stops still be reached when the operation is over: from its result, a field or other work?
//
//   await socket.handshake();
//   return new Session(socket);   // the caller goes on using the socket

import { functionsOf } from '../../analysis/flow/values.js';
import { carriesSignal } from '../../analysis/model/signals/carriers.js';
import { isLogging } from '../../analysis/model/work/clean-up.js';
import { handlingOf } from '../../analysis/model/work/result-handling.js';
import { takerOf } from '../../analysis/model/work/signal-takers.js';
import { readsOf, variableOf } from '../../analysis/syntax/bindings.js';
import { globalOf } from '../../analysis/syntax/imports.js';
import { nodesOf, returnedBy } from '../../analysis/syntax/node-index.js';
import { pathOf, resolve, rootNode } from '../../analysis/syntax/paths.js';
import {
  callOf,
  callTaking,
  contains,
  isCall,
  isCallTo,
  isKey,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  unwrap,
  type Call,
  type Node,
} from '../../analysis/syntax/tree.js';
import { conventions, longRunningWork } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { defaultSettings } from '../../settings.js';

import { promisesPlainData } from '../safety/plain-data.js';
import type { Reach } from '../safety/reachable-work.js';

import { settlerOf, settlersRunBy } from '../safety/settlers.js';
import { isUnused } from '../safety/steps.js';
import type { Target } from '../safety/targets.js';

import type { ListenerContext } from './listener-context.js';

import { onlyEnds } from './running-work.js';
import { isUndoing } from './undoing.js';

/** Whether a call may keep what it is given in use after the operation. */
function mayKeep(context: ListenerContext, call: Call, reach: Reach): boolean {
  const [source, method] = [context.source, methodOf(call)];
  const name = globalOf(source, call.callee) ?? '';
  const isInert = call === context.duty.node || call === context.span.promise || isLogging(call) || isUndoing(call);
  if (
    isInert ||
    name.startsWith('Promise') ||
    (platform.pureGlobal.test(name) && !isUnused(call)) ||
    settlerOf(source, call.callee)
  )
    return false;
  if (platform.continuation.test(method?.name ?? '') || nameOf(call.callee) === 'bind') return false;
  const local = functionsOf(source, call.callee).filter((fn) => contains(context.home, fn));
  const given = call.arguments.filter((each) => reach.from(each));
  if (given.length === 0 && !local.some((fn) => fn.async && reach.from(fn))) return false;
  if (method && platform.addToCollection.test(method.name)) return !context.isOwn(pathOf(source, method.object));
  if (method && reach.from(method.object)) return false;
  if (given.length > 0 && given.every((each) => functionsOf(source, each).length > 0 && onlyEnds(context, each)))
    return false;
  if (call.arguments.some((each) => settlersRunBy(source, each).length > 0)) return false;
  const handling = handlingOf(source, call);
  if (handling !== 'awaited' && handling !== 'raced') return true;
  const startsWork = isCallTo(call, conventions.setUp) || longRunningWork.some(({ starts }) => isCallTo(call, starts));
  if (startsWork && !takerOf(source, call, defaultSettings)) return true;
  // As in `await pool.add(socket)`: nothing comes back, so the point of the call may be to keep it.
  const isStep = isUnused(call) && !takerOf(source, call, defaultSettings);
  return isStep && given.some((each) => !carriesSignal(source, each) && functionsOf(source, each).length === 0);
}

/** The promises whose outcome may be that of the span's promise. */
function racersOf(context: ListenerContext, promise: Node | undefined): Node[] {
  const [list] = isCall(promise) ? promise.arguments : [];
  const elements = list && rootNode(pathOf(context.source, list));
  return elements?.type === Kind.ArrayExpression ? elements.elements.flatMap((each) => each ?? []) : [];
}

function isOwnPlace(context: ListenerContext, target: Node): boolean {
  const node = unwrap(target);
  if (node.type === Kind.MemberExpression) return context.isOwn(pathOf(context.source, node.object));
  const variable = node.type === Kind.Identifier ? variableOf(context.source, node) : undefined;
  return variable?.identifiers.some((name) => contains(context.home, name)) ?? false;
}

/** Whether an error takes the work along, as `new HttpError(response)` does, whose body its handler may go on to read. */
export function escapesInError(context: ListenerContext, targets: Target[]): boolean {
  const source = context.source;
  const reach = context.reachOf(targets);
  const errors = [
    ...context.nodes(Kind.ThrowStatement).map(({ argument }) => argument),
    ...context
      .nodes(Kind.CallExpression)
      .flatMap((call) => (settlerOf(source, call.callee)?.rejects ? call.arguments : [])),
  ];
  const isWhole = (name: Node): boolean => {
    const member = memberOn(name);
    return !isKey(name) && !callOf(name) && (!member || nameOf(member) === 'body');
  };
  return errors.some((error) =>
    nodesOf(source, Kind.Identifier, resolve(source, error) ?? error).some((name) => isWhole(name) && reach.from(name)),
  );
}

export function escapes(context: ListenerContext, targets: Target[]): boolean {
  const [source, { fn, promise, maker }] = [context.source, context.span];
  const reach = context.reachOf(targets);
  const returned = promisesPlainData(source, fn.returnType)
    ? []
    : returnedBy(source, fn).filter((value) => contains(context.home, value));
  const isUsedLater = ({ variable }: Target): boolean =>
    (variable && promise ? readsOf(variable) : []).some((read) => {
      const member = memberOn(read);
      const call = (member && callOf(member)) ?? callTaking(read);
      const isAfter =
        read.range[0] >= (promise?.range[1] ?? 0) && !context.onAbort.some((each) => contains(each, read));
      return isAfter && !(call && isUndoing(call));
    });
  return (
    returned.some((value) => reach.fromOutcome(value)) ||
    (maker ? reach.fromResolved(maker) : racersOf(context, promise).some((each) => reach.fromOutcome(each))) ||
    targets.some(isUsedLater) ||
    context.nodes(Kind.YieldExpression).some(({ argument }) => argument && reach.from(argument)) ||
    context
      .nodes(Kind.AssignmentExpression)
      .some((each) => each !== context.duty.node && !isOwnPlace(context, each.left) && reach.from(each.right)) ||
    [...context.nodes(Kind.CallExpression), ...context.nodes(Kind.NewExpression)].some((call) =>
      mayKeep(context, call, reach),
    )
  );
}
