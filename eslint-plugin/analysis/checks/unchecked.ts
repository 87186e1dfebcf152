// Which listeners are put on a signal that may have aborted already, so that they never run?
//
//   signal.throwIfAborted(); await connect();
//   signal.addEventListener('abort', stop);   // the check is older than the wait

import { callersOf, callRunning, isExecutor } from '../flow/callers.js';
import { callsBackLater } from '../flow/events.js';
import { storedIn } from '../flow/values.js';
import { isExported } from '../flow/visibility.js';
import { isInAbortListener, optionOf, registrationsIn, type Registration } from '../model/aborts/registrations.js';
import { directChecksIn } from '../model/signals/recognition.js';
import { lastAssigned, readsOf, variableOf } from '../syntax/bindings.js';
import { perFile, perKey } from '../syntax/cache.js';
import { parameterAt, pathOf, samePath, type Path } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  callTaking,
  callTakingCallback,
  contains,
  enclosingFunction,
  Kind,
  memberOn,
  nameOf,
  wrapped,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import { checkedPlacesIn } from './checked-places.js';
import { sourceSignalsIn, sourceSignalsOf, type SourceSignal } from './source-signals.js';
import { sourceSignalsAtCall } from './what-checks.js';

/** Why a signal may have aborted unseen: nothing checks it, or a wait or a callback comes after the check. */
export type Lapse = { kind: 'unchecked' } | { kind: 'stale' | 'late'; since: Node };

export interface Unchecked {
  registration: Registration;
  lapse: Lapse;
}

/** Past this many callers, one of them is presumed to check. */
const mostCallers = 4;

function first<T>(items: T[], lapseOf: (item: T) => Lapse | undefined): Lapse | undefined {
  for (const item of items) {
    const lapse = lapseOf(item);
    if (lapse) return lapse;
  }
  return undefined;
}

const isDestructured = ({ parent }: Node): boolean =>
  parent?.type === Kind.VariableDeclarator && parent.id.type === Kind.ObjectPattern;

/** Whether anything before `node` can have aborted a signal that was made in the same function. */
function canAbortBefore(source: Source, subject: Exclude<SourceSignal, { kind: 'outside' }>, node: Node): boolean {
  if (enclosingFunction(subject.node) !== enclosingFunction(node)) return false;
  if (subject.kind === 'timeout') return true;
  const { parent } = wrapped(subject.node);
  if (parent?.type !== Kind.VariableDeclarator || parent.id.type !== Kind.Identifier) return false;
  const controller = variableOf(source, parent.id);
  return (controller ? readsOf(controller) : []).some(
    (read) => read.range[0] < node.range[0] && nameOf(memberOn(read) ?? read) !== 'signal' && !isDestructured(read),
  );
}

function lapseAt(source: Source, node: Node, subject: SourceSignal, callers: number): Lapse | undefined {
  // The top level runs before anything can abort.
  const fn = enclosingFunction(node);
  const coverage = fn && checkedPlacesIn(source, fn);
  const cover = coverage?.at(node, subject);
  if (!fn || !coverage || !cover || cover.kind === 'checked') return undefined;
  if (cover.kind === 'as-entered') return lapseOnEntry(source, fn, subject, callers);
  if (subject.kind !== 'outside') return canAbortBefore(source, subject, node) ? cover : undefined;
  return coverage.checksAnywhere(subject) ? cover : { kind: 'unchecked' };
}

const lapsesOfCallers = perKey<FunctionNode, Map<SourceSignal, Lapse | undefined> | undefined>(
  undefined,
  () => new Map(),
);

function lapseOnEntry(source: Source, fn: FunctionNode, subject: SourceSignal, callers: number): Lapse | undefined {
  const running = callRunning(fn);
  if (running)
    return first(sourceSignalsAtCall(source, subject, fn, running), (it) => lapseAt(source, running, it, callers));
  if (subject.kind !== 'outside' || callers === mostCallers) return undefined;

  const known = lapsesOfCallers(source, fn);
  if (!known?.has(subject)) {
    const calls = callersOf(source, fn).filter((call) => !contains(fn, call));
    const lapse =
      first(calls, (call) =>
        first(sourceSignalsAtCall(source, subject, fn, call), (it) => lapseAt(source, call, it, callers + 1)),
      ) ?? (calls.length === 0 || isExported(source, fn) ? lapseWithNoCaller(source, fn, subject, callers) : undefined);
    known?.set(subject, lapse);
  }
  return known?.get(subject);
}

/** For a function that this file does not call, or that other files can call too. */
function lapseWithNoCaller(
  source: Source,
  fn: FunctionNode,
  subject: Extract<SourceSignal, { kind: 'outside' }>,
  callers: number,
): Lapse | undefined {
  const taker = callTakingCallback(fn);
  // What hands a callback a signal has most likely just made it.
  if (parameterAt(source, subject.path)?.fn === fn) return taker ? undefined : { kind: 'unchecked' };
  const outer = enclosingFunction(fn);
  if (!outer) return { kind: 'unchecked' };
  const isChecked = checkedPlacesIn(source, outer)?.checksAnywhere(subject);
  const isReturned = fn.parent === outer || fn.parent.type === Kind.ReturnStatement;
  if (isReturned || (taker && callsBackLater(taker)))
    return isChecked ? { kind: 'late', since: fn } : { kind: 'unchecked' };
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

/** The registrations on a signal that may have aborted already. */
export const uncheckedRegistrations = (source: Source): Unchecked[] =>
  registrationsIn(source).flatMap((registration) => {
    const { node, signal } = registration;
    if (checksItself(source, registration)) return [];
    const lapse = first(sourceSignalsOf(source, pathListenedOn(source, signal)), (subject) =>
      isGuardedLater(source, node, subject) ? undefined : lapseAt(source, node, subject, 0),
    );
    return lapse ? [{ registration, lapse }] : [];
  });
