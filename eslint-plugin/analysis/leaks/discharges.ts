// Where does an operation undo a duty, by itself or through the functions that it calls or hands on?
//
//   const cleanUp = () => signal.removeEventListener('abort', stop);
//   socket.on('close', cleanUp);   // handed on to the socket

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { roundAround, type Level } from '../flow/operations.js';
import { callableUses, siteOf, usesOf, type Use } from '../flow/uses.js';
import { functionsOf, mayBeSame } from '../flow/values.js';
import { usesOfPrivate } from '../flow/visibility.js';
import { listenersOf, optionOf, registrationsIn } from '../model/aborts/registrations.js';
import { controllerAt, isRelayed, timerBehind, type Controller } from '../model/signals/controllers.js';
import { originsOf, rootOrigins, type Origin } from '../model/signals/origins.js';
import { isSignal, isSignalName } from '../model/signals/recognition.js';
import { membersNamed, nodesOf, within } from '../syntax/node-index.js';
import { pathOf, resolve, rootNode } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  callOf,
  callTaking,
  contains,
  enclosingFunction,
  isCall,
  isCallTo,
  Kind,
  methodOf,
  nameOf,
  unwrap,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import type { Duty } from './duty.js';
import { removalsOf, type NearMiss } from './removals.js';

/** Something that one of the operation's functions does about the duty. */
export type Attempt =
  /** Evaluating `node` discharges it, at least on some path of the functions called. */
  | { kind: 'discharge'; node: Node }
  /** Evaluating `node` gives other code the means to. `remover` is the function given, where it is one. */
  | { kind: 'handOn'; node: Node; use: Use; remover?: FunctionNode };

export interface Discharges {
  /** By the function in which they stand: one of the operation's own, or a callback of it. */
  attempts: Map<FunctionNode, Attempt[]>;
  /** Code outside the operation can discharge the duty, so nothing can be said of its endings. */
  elsewhere: boolean;
  nearMiss?: NearMiss;
}

/** Whether a use only makes its value the duty's own listener, or takes it off something. */
export function isBookkeeping(duty: Duty, use: Use): boolean {
  if (use.kind === 'stored') return use.node.parent === duty.node;
  return (
    use.kind === 'passed' &&
    (use.call === duty.node ||
      isCallTo(use.call, conventions.unsubscribe) ||
      isCallTo(use.call, platform.takeFromCollection))
  );
}

/** A private field or method that nothing reads discharges nothing. Nor does one that only serves as the listener. */
function isDeadEnd(source: Source, duty: Duty, use: Use): boolean {
  const uses = usesOfPrivate(source, use);
  return uses !== undefined && callableUses(source, uses).every((each) => isBookkeeping(duty, each));
}

/** Whether a use of a merged signal passes it on as a signal, which gives no one the duty to clear it. */
function usesAsSignal(source: Source, duty: Duty, use: Use): boolean {
  const method = use.keys.at(-1);
  const isPassedAsSignal = use.keys.length === 2 && isSignalName(use.keys[0]);
  if (method === undefined || !(duty.givesSignal || isPassedAsSignal || isSignal(source, duty.node))) return false;
  if (use.kind === 'returned')
    return use.keys.length > 1 && membersNamed(source, method).length === 0 && use.fn !== enclosingFunction(duty.node);
  if (use.kind === 'stored')
    return (
      membersNamed(source, method).length === 0 &&
      use.at.type === Kind.MemberExpression &&
      unwrap(use.at.object).type !== Kind.ThisExpression
    );
  if (use.kind !== 'passed') return false;
  const mentionsMethod = functionsOf(source, use.call.callee).some(
    (fn) => within(membersNamed(source, method), fn).length > 0,
  );
  const keepsIt =
    platform.addToCollection.test(methodOf(use.call)?.name ?? '') && membersNamed(source, method).length > 0;
  return !mentionsMethod && !keepsIt && !isCallTo(use.call, conventions.disposer);
}

const controllersOf = (origins: Origin[]): Node[] =>
  rootOrigins(origins).flatMap((origin) => (origin.kind === 'made' ? origin.node : []));

/** An abort in a timer that the operation clears is a deadline, which an operation that ends well never meets. */
function isDeadline(source: Source, use: Use, top: FunctionNode): boolean {
  const callback = enclosingFunction(use.node);
  const timer = callback && callTaking(callback);
  return (
    nameOf(timer?.callee ?? top) === 'setTimeout' &&
    nodesOf(source, Kind.CallExpression, top).some(({ callee }) => nameOf(callee) === 'clearTimeout')
  );
}

/** The uses of `abort` that take the listener off: of the controller in its `signal` option, or of its signal's own. */
function abortingUses(
  source: Source,
  duty: Duty,
  top: FunctionNode | undefined,
  removesItself: boolean,
): Use[] | undefined {
  const option = optionOf(source, duty.options, 'signal');
  if (option === undefined) return undefined;
  const tiedTo =
    option && !duty.signals.some((signal) => mayBeSame(source, signal, pathOf(source, option)))
      ? originsOf(source, pathOf(source, option))
      : [];
  if (tiedTo.some((origin) => origin.kind !== 'made' || !top || !contains(top, origin.node))) return undefined;

  const origins = duty.signals.flatMap((signal) => originsOf(source, signal));
  // Of several signals, the abort of one helps only if the listener then takes itself off the others.
  const isOneOfSeveral = origins.some(({ kind }) => kind === 'outside') || duty.signals.length > 1;
  const own = isOneOfSeveral && !removesItself ? [] : controllersOf(origins);
  if (!top) return [];
  const ofFields = within(membersNamed(source, 'abort'), top).filter(({ object }) =>
    controllersOf(originsOf(source, pathOf(source, object))).some((made) => own.includes(made) && !contains(top, made)),
  );
  // The abort of a controller that outlasts the rounds of a loop comes too late for the listeners of each.
  const brief = own.filter((made) => contains(top, made) && !roundAround(source, duty.node, made));
  return [
    ...[...controllersOf(tiedTo), ...brief].flatMap((made) => usesOf(source, made, ['abort'])),
    ...ofFields.flatMap((member) => usesOf(source, member)),
  ].filter((use) => !isDeadline(source, use, top));
}

/** The controller whose `abort` a function stands in for, or on whose signal alone it listens. */
function controllerRunning(source: Source, duty: Duty, fn: FunctionNode): Controller | undefined {
  const [use, ...others] = usesOf(source, fn).filter((each) => !isBookkeeping(duty, each));
  if (use?.kind === 'stored' && use.key === 'abort' && use.at.type === Kind.MemberExpression)
    return controllerAt(source, resolve(source, use.at.object) ?? use.at);
  const registration = registrationsIn(source).find(({ node }) => use?.kind === 'passed' && node === use.call);
  return registration && others.length === 0
    ? controllerAt(source, rootNode(pathOf(source, registration.signal)) ?? fn)
    : undefined;
}

/** Whether a function runs only when a controller of the operation aborts, which no ending of the work makes it do. */
function runsOnlyOnOwnAbort(source: Source, duty: Duty, fn: FunctionNode): boolean {
  const controller = controllerRunning(source, duty, fn);
  // A wrapper takes the method with `bind`, which is no abort by itself.
  const isNoEnding = (abort: Node): boolean =>
    isRelayed(source, abort) || timerBehind(source, abort) !== undefined || !isCall(abort);
  return controller?.escapes.length === 0 && controller.aborts.every(isNoEnding);
}

/** Finds what discharges a duty, and follows that out through the functions that contain it, up to the operation's own. */
export function dischargesOf(source: Source, duty: Duty, levels: Level[]): Discharges {
  const top = levels.at(-1)?.fn;
  const removals = removalsOf(source, duty);
  const listeners = listenersOf(source, duty);
  const aborting = abortingUses(
    source,
    duty,
    top,
    removals.nodes.some((node) => listeners.some((fn) => contains(fn, node))),
  );
  const found: Discharges = {
    attempts: new Map(),
    elsewhere: removals.handedOn || !aborting,
    nearMiss: removals.nearMiss,
  };

  const pending: Attempt[] = removals.nodes.map((node) => ({ kind: 'discharge', node }));
  const follow = (uses: Use[], remover?: FunctionNode): void => {
    for (const use of callableUses(source, uses)) {
      if (isBookkeeping(duty, use) || isDeadEnd(source, duty, use)) continue;
      pending.push(
        use.kind === 'called'
          ? { kind: 'discharge', node: use.call }
          : { kind: 'handOn', node: siteOf(use), use, remover },
      );
    }
  };
  follow(aborting ?? []);
  for (const keys of duty.undo)
    follow(usesOf(source, duty.node, keys).filter((use) => !usesAsSignal(source, duty, use)));

  for (const attempt of pending) {
    const fn = enclosingFunction(attempt.node);
    const isOwn = levels.some((level) => level.fn === fn);
    // A listener that removes itself, and that nothing else calls, is `once` by other means.
    const onlyListens = fn !== undefined && listeners.includes(fn);
    if (!fn || (!isOwn && top && contains(fn, top))) found.elsewhere = true;
    else if (runsOnlyOnOwnAbort(source, duty, fn)) continue;
    else if (found.attempts.has(fn)) found.attempts.get(fn)?.push(attempt);
    else {
      found.attempts.set(fn, [attempt]);
      if (!isOwn)
        follow(
          usesOf(source, fn).filter((use) => !onlyListens || !isHeldAsListener(source, duty, use)),
          fn,
        );
    }
    if (found.elsewhere) break;
  }
  return found;
}

/** Whether a use keeps the listener in the field that the registration reads, and nothing calls it from there. */
function isHeldAsListener(source: Source, { listener }: Duty, use: Use): boolean {
  if (use.kind !== 'stored' || !listener || use.key !== nameOf(listener)) return false;
  return conventions.handlerField.test(use.key) && membersNamed(source, use.key).every((member) => !callOf(member));
}
