// Which listeners are put on a signal that may have aborted already, so that they never run?
//
//   signal.throwIfAborted(); await connect();
//   signal.addEventListener('abort', stop);   // the check is older than the wait

import { callersOf, callRunning, isExecutor } from '../flow/callers.js';
import { callsBackLater } from '../flow/events.js';
import { roundAround } from '../flow/operations.js';
import { storedIn } from '../flow/values.js';
import { isExported } from '../flow/visibility.js';
import { isInAbortListener, optionOf, registrationsIn, type Registration } from '../model/aborts/registrations.js';
import { controllerAt } from '../model/signals/controllers.js';
import { offeredTo } from '../model/signals/offered.js';
import { isInField } from '../model/signals/owned-signals.js';
import { directChecksIn, natureOf } from '../model/signals/recognition.js';
import { callersPassing, givenAt } from '../model/sources/parameter-callers.js';
import { lastAssigned } from '../syntax/bindings.js';
import { perFile, perKey } from '../syntax/cache.js';
import { parameterAt, pathOf, samePath, type Path } from '../syntax/paths.js';
import type { Located, Source } from '../syntax/source.js';
import {
  ancestors,
  callTaking,
  callTakingCallback,
  contains,
  enclosingFunction,
  Kind,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import { checkedPlacesIn } from './checked-places.js';
import { sourceSignalsIn, sourceSignalsOf, type SourceSignal } from './source-signals.js';
import { sourceSignalsAtCall } from './what-checks.js';

/** Why a signal may have aborted unseen: nothing checks it, or a wait or a callback comes after the check. */
export type Lapse = ({ kind: 'unchecked' } | { kind: 'stale' | 'late'; since: Located }) & {
  /** `only-users`: all the project's callers check, which leaves the users of its package. */
  harmless?: 'no-wait' | 'only-users';
};

export interface Unchecked {
  registration: Registration;
  lapse: Lapse;
}

/** Past this many callers, one of them is presumed to check. */
const mostCallers = 4;

/** The first lapse that matters or, failing that, the first. */
function first<T>(items: T[], lapseOf: (item: T) => Lapse | undefined): Lapse | undefined {
  let harmless: Lapse | undefined;
  for (const item of items) {
    const lapse = lapseOf(item);
    if (lapse && !lapse.harmless) return lapse;
    if (lapse && harmless?.harmless !== 'only-users') harmless = lapse;
  }
  return harmless;
}

/** Whether anything can abort a signal that this file makes, during a wait. */
function canAbortDuring(source: Source, subject: Exclude<SourceSignal, { kind: 'outside' }>, wait: Node): boolean {
  const controller = controllerAt(source, subject.node);
  if (!controller) return subject.kind === 'timeout';
  // What the function sets up only after the wait cannot.
  const fn = enclosingFunction(wait);
  const isEarlier = (place: Node): boolean =>
    !fn ||
    !contains(fn, place) ||
    place.range[0] < wait.range[1] ||
    roundAround(source, wait, subject.node) !== undefined;
  return [...controller.aborts, ...controller.escapes.map((use) => use.node)].some(isEarlier);
}

function lapseAt(source: Source, node: Node, subject: SourceSignal, callers: number): Lapse | undefined {
  // The top level runs before anything can abort.
  const fn = enclosingFunction(node);
  const coverage = fn && checkedPlacesIn(source, fn);
  const cover = coverage?.at(node, subject);
  if (!fn || !coverage || !cover || cover.kind === 'checked') return undefined;
  if (cover.kind === 'as-entered') return lapseOnEntry(source, fn, subject, callers);
  const stale: Lapse = { kind: 'stale', since: { source, node: cover.since } };
  if (subject.kind === 'outside')
    return callers > 0 || coverage.checksAnywhere(subject) ? stale : { kind: 'unchecked' };
  // Code that listens to a controller of its own object or module knows by other means whether that has been stopped.
  const isMadeElsewhere = callers === 0 && !contains(fn, subject.node);
  return !isMadeElsewhere && canAbortDuring(source, subject, cover.since) ? stale : undefined;
}

const lapsesOfCallers = perKey<FunctionNode, Map<SourceSignal, Lapse | undefined> | undefined>(
  undefined,
  () => new Map(),
);

function lapseOnEntry(source: Source, fn: FunctionNode, subject: SourceSignal, callers: number): Lapse | undefined {
  const running = callRunning(fn);
  if (running)
    return first(sourceSignalsAtCall(source, subject, fn, running), (it) => lapseAt(source, running, it, callers));
  if (subject.kind !== 'outside') {
    const isOlder = callers > 0 && !contains(fn, subject.node) && enclosingFunction(fn) === undefined;
    return isOlder ? { kind: 'unchecked', harmless: 'no-wait' } : undefined;
  }
  if (callers === mostCallers) return undefined;
  const known = lapsesOfCallers(source, fn);
  if (!known?.has(subject)) {
    known?.set(subject, undefined);
    known?.set(subject, lapseOfCallers(source, fn, subject, callers));
  }
  return known?.get(subject);
}

type OutsideSignal = Extract<SourceSignal, { kind: 'outside' }>;

function lapseOfCallers(source: Source, fn: FunctionNode, subject: OutsideSignal, callers: number): Lapse | undefined {
  const parameter = parameterAt(source, subject.path);
  if (parameter?.fn !== fn) {
    // A signal that is no parameter has a name only in this file.
    const calls = callersOf(source, fn).filter((call) => !contains(fn, call));
    const lapse = first(calls, (call) => lapseAt(source, call, subject, callers + 1));
    return (
      lapse ??
      (calls.length === 0 || isExported(source, fn) ? lapseWithNoCaller(source, fn, subject, callers) : undefined)
    );
  }
  const { sites: all, unseen } = callersPassing(source, parameter);
  const sites = all.filter(({ node }) => ![...ancestors(node)].includes(fn));
  const lapse = first(sites, (site) => {
    const given = givenAt(site, parameter, [...parameter.keys, ...subject.path.keys]);
    const subjects = given === 'unknown' ? [] : given.flatMap((path) => sourceSignalsOf(site.source, path));
    return first(subjects, (it) => lapseAt(site.source, site.node, it, callers + 1));
  });
  // What hands a callback a signal has most likely just made it, so only callers that are not seen at all count.
  if (!unseen || unseen === 'framework' || offeredTo(source, fn) || (lapse && !lapse.harmless)) return lapse;
  return { kind: 'unchecked', harmless: unseen === 'users' ? 'only-users' : undefined };
}

/** For a function that uses a signal from around it, and that this file does not call, or other files can call too. */
function lapseWithNoCaller(
  source: Source,
  fn: FunctionNode,
  subject: OutsideSignal,
  callers: number,
): Lapse | undefined {
  const taker = callTakingCallback(fn);
  const outer = enclosingFunction(fn);
  if (!outer) return { kind: 'unchecked' };
  const isChecked = checkedPlacesIn(source, outer)?.checksAnywhere(subject);
  const isReturned = fn.parent === outer || fn.parent.type === Kind.ReturnStatement;
  if (isReturned || (taker && callsBackLater(taker)))
    return isChecked ? { kind: 'late', since: { source, node: fn } } : { kind: 'unchecked' };
  // It may well run at once, as the `start` of a stream does.
  return isChecked ? undefined : lapseOnEntry(source, outer, subject, callers);
}

/** For each signal, the methods and named functions that check it. */
const guards = perFile((source) => {
  const bySubject = new Map<SourceSignal, Set<FunctionNode>>();
  for (const check of directChecksIn(source)) {
    const fn = enclosingFunction(check);
    if (!fn || callTaking(fn) || isInAbortListener(source, check)) continue;
    for (const subject of sourceSignalsIn(source, check.object))
      bySubject.set(subject, (bySubject.get(subject) ?? new Set()).add(fn));
  }
  return bySubject;
});

/** Whether a listener only stops work that starts later, and that work checks, as a debounced function does. */
function isGuardedLater(source: Source, node: Node, subject: SourceSignal): boolean {
  const fn = enclosingFunction(node);
  if (!fn || fn.async || isExecutor(fn)) return false;
  for (const guard of guards(source).get(subject) ?? []) if (!contains(guard, node)) return true;
  return false;
}

/** A variable or a field that the same function has just filled is the value that it was given. */
function pathListenedOn(source: Source, signal: Node): Path {
  const { root, keys } = pathOf(source, lastAssigned(source, signal) ?? signal);
  const key = keys.at(-1);
  const stored = key === undefined ? [] : storedIn(source, { root, keys: keys.slice(0, -1) }, key);
  const last = stored.findLast((value) => value.range[1] <= signal.range[0]);
  return last && enclosingFunction(last) === enclosingFunction(signal) ? pathOf(source, last) : { root, keys };
}

/** `addAbortListener` checks the signal, and `once` and `on` check the one in their options. */
function checksItself(source: Source, { kind, signal, options }: Registration): boolean {
  if (kind !== 'once' && kind !== 'on') return kind === 'addAbortListener';
  const option = optionOf(source, options, 'signal');
  return option ? samePath(pathOf(source, option), pathOf(source, signal)) : false;
}

/** `this.controller.signal`, wherever the object has got the controller from. */
const isOfOwnController = (source: Source, signal: Node): boolean =>
  signal.type === Kind.MemberExpression &&
  isInField(source, signal) &&
  natureOf(source, signal.object) === 'controller';

/** The registrations on a signal that may have aborted already. */
export const uncheckedRegistrations = (source: Source): Unchecked[] =>
  registrationsIn(source).flatMap((registration) => {
    const { node, signal } = registration;
    if (checksItself(source, registration)) return [];
    const lapse = first(sourceSignalsOf(source, pathListenedOn(source, signal)), (subject) =>
      (subject.kind === 'outside' && isOfOwnController(source, signal)) || isGuardedLater(source, node, subject)
        ? undefined
        : lapseAt(source, node, subject, 0),
    );
    return lapse ? [{ registration, lapse }] : [];
  });
