// A wait goes on after an abort. Would anyone notice?
//
//   await sleep(25);   // no: 'brief'

import type { Settings } from '../../settings.js';
import { roundAround } from '../flow/operations.js';
import { callsOf, targetOf } from '../flow/project-uses.js';
import { usesOf } from '../flow/uses.js';
import { reactionsIn } from '../model/aborts/reactions.js';
import { controllerOf, isOwnTimeout } from '../model/signals/at-hand.js';
import { holdsSignal, signalsGivenTo } from '../model/signals/carriers.js';
import { typesOf } from '../model/signals/checked-types.js';
import { usesOfSignal } from '../model/signals/controllers.js';
import { rootOriginsOf } from '../model/signals/origins.js';
import { givenTo, type Given } from '../model/signals/parameters.js';
import { whyNoAbort, type Harmless } from '../model/sources/harmless.js';
import { sourcesOfGiven } from '../model/sources/search.js';
import type { SignalSource } from '../model/sources/signal-source.js';
import { calleeOf, type Callee } from '../model/work/callees.js';
import { durationOf } from '../model/work/durations.js';
import { handlingOf } from '../model/work/result-handling.js';
import { lengthOfSleep, timeAsleep } from '../model/work/sleeps.js';
import { endsWithSignal } from '../model/work/streams.js';
import { nodesOf } from '../syntax/node-index.js';
import type { Located, Source } from '../syntax/source.js';
import {
  contains,
  enclosingFunction,
  isCall,
  Kind,
  nameOf,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import { isCheckedSoonAfter, isCheckedWithin } from './checks-after-waits.js';

export interface Stakes {
  sources: SignalSource[];
  harmless?: Harmless;
  /** A call that shows the signal to be meant for such work: one nearby that passes it, or another of the same function. */
  neighbour?: Located<Call>;
}

/** Brief steps add up in a loop that does not heed the signal, which matters to a caller that has passed one. */
function addsUp(source: Source, work: Node): boolean {
  const loop = roundAround(source, work);
  if (!loop || isCheckedWithin(source, loop)) return false;
  return loop.type !== Kind.ForOfStatement || !loop.await || !endsWithSignal(source, loop.right);
}

/** Whether work is in a function of its own, which nothing waits for. */
function isInBackground(source: Source, work: Node, { fn }: Given): boolean {
  const around = enclosingFunction(work);
  const uses = around && around !== fn ? usesOf(source, around) : [];
  return uses.length > 0 && uses.every((use) => use.kind === 'called' && handlingOf(source, use.call) === 'dropped');
}

function whyOverSoon(source: Source, work: Call, signal: Given, settings: Settings): Harmless | undefined {
  const isSleep = timeAsleep(source, work) !== undefined;
  if (isSleep && isInBackground(source, work, signal) && isCheckedSoonAfter(source, work)) return 'not-awaited';
  const callee = calleeOf(source, work, settings);
  // Whoever has asked for writes to be aborted wants to hear of each.
  if (callee?.taker?.work === 'write') return undefined;
  const duration = callee && isNeverTaken(source, work, callee) ? 'unheeded' : durationOf(source, work, settings);
  if ((duration !== 'brief' && duration !== 'unheeded') || (!signal.kind && addsUp(source, work))) return undefined;
  return duration;
}

/** Whether the type of a function has a place for a signal, and its code has no parameter there. */
function isNeverTaken(source: Source, call: Call, { slots, taker }: Callee): boolean {
  const parameters = taker ? undefined : targetOf(source, call)?.fn.params;
  return (
    parameters !== undefined &&
    parameters.every(({ type }) => type !== Kind.RestElement) &&
    slots.every(({ index }) => index >= parameters.length)
  );
}

/** Whether a function hands its signal to nothing, but notes the abort in a flag, so as to wind down in its own time. */
function windsDownByHand(source: Source, { fn }: Given): boolean {
  const listeners = reactionsIn(source).flatMap((each) => (enclosingFunction(each.node) === fn ? each.listeners : []));
  const setsFlag = (listener: Node): boolean =>
    nodesOf(source, Kind.AssignmentExpression, listener).some(
      ({ right }) => right.type === Kind.Literal && right.value === true,
    );
  return (
    listeners.some(setsFlag) &&
    !nodesOf(source, Kind.CallExpression, fn).some(
      (call) =>
        handlingOf(source, call) === 'awaited' &&
        signalsGivenTo(source, call).length > 0 &&
        passesSignal(source, call, fn),
    )
  );
}

/** A timeout that some call is given is meant for that call and its like. One that none is given must be meant for this. */
function isWhatTimeoutIsFor(source: Source, call: Call, signal: Given): boolean {
  const controller = controllerOf(signal);
  const given = (controller ? usesOfSignal(source, controller) : []).flatMap((use) =>
    use.kind === 'passed' ? use.call : [],
  );
  return (
    !lengthOfSleep(source, call) &&
    (given.length === 0 || given.some(({ callee }) => nameOf(callee) === nameOf(call.callee)))
  );
}

/** With `fn`, a signal that this function makes itself does not count, unless that is all it has. */
function passesSignal(source: Source, call: Call, fn?: FunctionNode): boolean {
  if (nameOf(call.callee)?.endsWith('EventListener') || !call.arguments.some((each) => holdsSignal(source, each)))
    return false;
  const given = fn && givenTo(source, fn).length > 0 ? signalsGivenTo(source, call) : [];
  const isOwn = (signal: Node): boolean =>
    rootOriginsOf(source, signal).every(({ kind }) => kind === 'made' || kind === 'timeout');
  return given.length === 0 || !given.every(isOwn);
}

function neighbourOf(source: Source, work: Node, { fn }: Given): Located<Call> | undefined {
  const distance = (call: Call): number => Math.abs(call.range[0] - work.range[0]);
  const [node] = nodesOf(source, Kind.CallExpression, fn)
    .filter((call) => !contains(call, work) && !contains(work, call) && handlingOf(source, call) === 'awaited')
    .filter((call) => passesSignal(source, call, fn))
    .sort((a, b) => distance(a) - distance(b));
  if (node) return { source, node };
  const target = isCall(work) ? targetOf(source, work) : undefined;
  const others = target ? callsOf(target.source, target.fn).sites : [];
  return others.find((site) => site.isSure && site.node !== work && passesSignal(site.source, site.node));
}

/** Whether a call is given a stream or a response that was opened with the signal. */
const readsStoppedStream = (source: Source, call: Call): boolean =>
  call.arguments.some(
    (each) =>
      ['getReader', 'bodyUsed'].some((key) => typesOf(source)?.hasKey(each, key)) && endsWithSignal(source, each),
  );

function whyNotWanted(source: Source, work: Node, signal: Given): Harmless | undefined {
  if (isCall(work) && isOwnTimeout(source, signal) && !isWhatTimeoutIsFor(source, work, signal)) return 'other-work';
  if (isCall(work) && readsStoppedStream(source, work)) return 'input-stops';
  const isSleep = isCall(work) && timeAsleep(source, work) !== undefined;
  return !isSleep && !signal.kind && windsDownByHand(source, signal) ? 'by-hand' : undefined;
}

/** For `work` that `signal` does not stop. `settings` are left out for work that is known to be slow. */
export function stakesOf(source: Source, work: Node, signal: Given, settings?: Settings): Stakes {
  const known =
    (settings && isCall(work) ? whyOverSoon(source, work, signal, settings) : undefined) ??
    whyNotWanted(source, work, signal);
  if (known) return { sources: [], harmless: known };
  const sources = sourcesOfGiven(source, signal, work);
  const harmless = whyNoAbort(sources);
  return { sources, harmless, neighbour: harmless ? undefined : neighbourOf(source, work, signal) };
}
