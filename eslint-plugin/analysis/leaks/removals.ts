// Which calls take this listener off, and which were meant to but do not?
//
//   signal.removeEventListener('abort', () => stop());   // a near miss: a new function was never added

import { conventions } from '../../known-apis/conventions.js';
import { groupBy } from '../../lists.js';
import { callsBackLater, eventNameOf } from '../flow/events.js';
import { finalUsesOf } from '../flow/final-uses.js';
import { levelsAround } from '../flow/operations.js';
import { usesOfNamed, type Use } from '../flow/uses.js';
import { functionsOf, mayBeSame } from '../flow/values.js';
import { flagOf, registrationsIn } from '../model/aborts/registrations.js';
import { clearsOf } from '../model/signals/controllers.js';
import { originsOf } from '../model/signals/origins.js';
import { isSignal } from '../model/signals/recognition.js';
import { perFile, perLink, type Query } from '../syntax/cache.js';
import { membersNamed, methodCalls, ownNodesOf, within } from '../syntax/node-index.js';
import { isOnThis, parameterAt, pathOf, resolve, type Path } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  ancestors,
  assignmentTo,
  contains,
  isCall,
  isCallTo,
  Kind,
  methodOf,
  nameOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import type { Duty } from './duty.js';

/** A call that was meant to remove the listener and does not. */
export interface NearMiss {
  cause: 'otherFunction' | 'otherSignal' | 'otherCapture' | 'otherEvent' | 'noEventName';
  call: Call;
}

export interface Removals {
  /** The calls and assignments that take the listener off. */
  nodes: Node[];
  nearMiss?: NearMiss;
  /** The listener is put where code that the analysis cannot follow may remove it. */
  handedOn: boolean;
}

const isOnSignal = (source: Source, duty: Duty, target: Node): boolean =>
  duty.signals.some((signal) => mayBeSame(source, signal, pathOf(source, target)));

/** Two spellings may well mean one signal, so only a signal made here, or a second parameter, is surely another. */
function isOtherSignal(source: Source, duty: Duty, target: Node): boolean {
  if (isOnSignal(source, duty, target)) return false;
  const path = pathOf(source, target);
  const isMade = (each: Path): boolean => originsOf(source, each).every(({ kind }) => kind === 'made');
  const takenBy = (each: Path): Node | undefined =>
    each.keys.length === 0 ? parameterAt(source, each)?.fn : undefined;
  return duty.signals.every(
    (signal) => (isMade(path) && !isMade(signal)) || (takenBy(path) !== undefined && takenBy(path) === takenBy(signal)),
  );
}

/** Whether a function of the file takes the listener that it is given off a signal, whatever it is called. */
const removesItsArgument: Query<FunctionNode, boolean> = perLink(false, (source, fn: FunctionNode): boolean =>
  ownNodesOf(source, Kind.CallExpression, fn).some((call) => {
    const helpers = functionsOf(source, call.callee);
    const removes =
      helpers.length > 0
        ? helpers.some((each) => removesItsArgument(source, each))
        : isCallTo(call, conventions.listenerRemover);
    return (
      removes &&
      call.arguments.some((each) => parameterAt(source, pathOf(source, each))?.fn === fn && !isSignal(source, each))
    );
  }),
);

/** What a call that is given the listener does to it. */
function effectOf(source: Source, duty: Duty, call: Call): 'removes' | NearMiss['cause'] | undefined {
  const method = methodOf(call);
  if (method?.name !== 'removeEventListener') {
    const helpers = functionsOf(source, call.callee);
    if (helpers.length > 0)
      return call !== duty.node && helpers.some((fn) => removesItsArgument(source, fn)) ? 'removes' : undefined;
    const named = isCallTo(call, conventions.listenerRemover);
    const aboutSignal = [method?.object, ...call.arguments].some((each) => each && isOnSignal(source, duty, each));
    return named && aboutSignal ? 'removes' : undefined;
  }
  const [event, listener, options] = call.arguments;
  const name = eventNameOf(source, event);
  if (!listener || (name ?? 'abort') !== 'abort')
    return isOnSignal(source, duty, method.object) ? (listener ? 'otherEvent' : 'noEventName') : undefined;
  if (isOtherSignal(source, duty, method.object)) return 'otherSignal';
  const [added, removed] = [flagOf(source, duty.options, 'capture'), flagOf(source, options, 'capture')];
  return added !== undefined && removed !== undefined && added !== removed ? 'otherCapture' : 'removes';
}

const abortRemovals = perFile((source) =>
  methodCalls(source, 'removeEventListener').filter(
    ({ arguments: [event, listener] }) => listener && (eventNameOf(source, event) ?? 'abort') === 'abort',
  ),
);

/** Whether a listener comes out of a collection, a parameter or the like, and so may be any function. */
function isOpen(source: Source, listener: Node): boolean {
  const made = resolve(source, listener);
  return functionsOf(source, listener).length === 0 && !(isCall(made) && methodOf(made)?.name === 'bind');
}

const hasOpenRemoval = perFile((source) =>
  abortRemovals(source).some(
    ({ arguments: [, listener] }) => listener && (isOpen(source, listener) || !resolve(source, listener)),
  ),
);

/** The keys of the fields that listeners are removed from, other than an object's own. */
const removedFields = perFile(
  (source) =>
    new Set(
      abortRemovals(source).flatMap(({ arguments: [, listener] }) => {
        const path = listener && pathOf(source, listener);
        return path && !isOnThis(path) ? path.keys.slice(-1) : [];
      }),
    ),
);

const registrationsByListener = perFile((source) =>
  groupBy(registrationsIn(source), ({ listener }) => listener && pathOf(source, listener).root),
);

/** A removal beside the registration, from the same signal, of a function that nothing added. */
function removalOfOtherFunction(source: Source, duty: Duty): Call | undefined {
  return within(abortRemovals(source), surroundingsOf(source, duty)).find((call) => {
    const [target, listener] = [methodOf(call)?.object, call.arguments[1]];
    if (!target || !listener || !isOnSignal(source, duty, target) || isOpen(source, listener)) return false;
    const path = pathOf(source, listener);
    return !registrationsByListener(source)
      .get(path.root)
      ?.some((other) => other.listener && mayBeSame(source, pathOf(source, other.listener), path));
  });
}

/** Whether a use gives the listener to other code as a thing to keep, not as a callback for some other event. */
function keeps(use: Use, duty: Duty): boolean {
  if (use.kind === 'stored') return use.key !== 'onabort' && use.at.type === Kind.MemberExpression;
  if (use.kind !== 'passed') return use.kind === 'returned' || use.kind === 'escaped';
  return (
    use.call !== duty.node &&
    !callsBackLater(use.call) &&
    !isCallTo(use.call, conventions.unsubscribe) &&
    !nameOf(use.call.callee)?.endsWith('Listener')
  );
}

export const isEarlierHandler = (source: Source, value: Node): boolean =>
  pathOf(source, value).keys.at(-1) === 'onabort';

/** The places where `onabort` is cleared or put back as it was. */
const handlersReset = perFile((source) =>
  membersNamed(source, 'onabort').filter((member) => {
    const value = assignmentTo(member)?.right;
    return value && (isEarlierHandler(source, value) || functionsOf(source, value).length === 0);
  }),
);

/** The class or else the function in which code that undoes a registration can be expected. */
const surroundingsOf = (source: Source, { node }: Duty): Node =>
  [...ancestors(node)].find(({ type }) => type === Kind.ClassBody) ?? levelsAround(source, node).at(-1)?.fn ?? node;

const handlerResets = (source: Source, duty: Duty): Node[] =>
  within(handlersReset(source), surroundingsOf(source, duty))
    .filter(({ object }) => !isOtherSignal(source, duty, object))
    .flatMap((member) => assignmentTo(member) ?? [])
    .filter((assignment) => assignment !== duty.node);

/** A timer is left alone where its handle goes out of sight, or is unreferenced, so that it keeps no process alive. */
function removalsOfTimer(source: Source, timer: Call): Removals {
  const nodes = clearsOf(source, timer);
  return {
    nodes,
    handedOn: finalUsesOf(source, timer).some((use) => use.kind !== 'passed' || !nodes.includes(use.call)),
  };
}

/** Where the file takes a duty's listener off by naming it. */
export function removalsOf(source: Source, duty: Duty): Removals {
  if (duty.kind === 'onabort') return { nodes: handlerResets(source, duty), handedOn: false };
  if (duty.kind === 'timer' && duty.undo.length === 0 && isCall(duty.node)) return removalsOfTimer(source, duty.node);
  if (!duty.listener) return { nodes: [], handedOn: false };

  const uses = usesOfNamed(source, unwrap(duty.listener));
  const nodes = new Set<Node>();
  let nearMiss: NearMiss | undefined;
  for (const use of uses) {
    if (use.kind !== 'passed' || use.keys.length > 0) continue;
    const effect = effectOf(source, duty, use.call);
    if (effect === 'removes') nodes.add(use.call);
    else if (effect) nearMiss ??= { cause: effect, call: use.call };
  }
  const kept = uses.filter((use) => keeps(use, duty));
  const isMeantForRemoval = (use: Use): boolean =>
    (use.kind !== 'stored' && conventions.listenerKey.test(use.keys[0] ?? '')) ||
    (use.kind === 'passed' &&
      use.call.arguments.some((each) => isOnSignal(source, duty, each)) &&
      !functionsOf(source, use.call.callee).some((fn) => contains(fn, duty.node)));
  const isRemovedAsField = removedFields(source).has(pathOf(source, duty.listener).keys.at(-1) ?? '');
  const handedOn =
    nodes.size === 0 &&
    !nearMiss &&
    (isRemovedAsField || (kept.length > 0 && hasOpenRemoval(source)) || kept.some(isMeantForRemoval));
  const other = nodes.size === 0 && !nearMiss ? removalOfOtherFunction(source, duty) : undefined;
  return { nodes: [...nodes], nearMiss: other ? { cause: 'otherFunction', call: other } : nearMiss, handedOn };
}
