// Which calls cut the signal at hand off from slow work further down?
//
//   const prices = () => fetch('/prices');
//   async function total(signal) { return sum(await prices()); }   // `prices` has no place for the signal

import { conventions } from '../../known-apis/conventions.js';
import type { Settings } from '../../settings.js';
import { isRuledOut, type Frame } from '../flow/call-frames.js';
import { largestValue } from '../flow/numbers.js';
import { functionsOf } from '../flow/values.js';
import { callersSignalAt, controllerOf, signalAt } from '../model/signals/at-hand.js';
import { carriesSignal, isGivenSignal } from '../model/signals/carriers.js';
import { controllerAt, timersOf, usesOfSignal } from '../model/signals/controllers.js';
import { rootOriginsOf } from '../model/signals/origins.js';
import type { Given } from '../model/signals/parameters.js';
import { calleeOf } from '../model/work/callees.js';
import { copiesArguments } from '../model/work/copying-boundaries.js';
import { durationOf, runsProbe, shortLimit } from '../model/work/durations.js';
import { fillsSharedValue } from '../model/work/result-handling.js';
import { lengthOfSleep } from '../model/work/sleeps.js';
import { runsDuring } from '../model/work/steps.js';
import { endsWithSignal } from '../model/work/streams.js';
import { perFile } from '../syntax/cache.js';
import type { Definition, Source } from '../syntax/source.js';
import { isCall, isCallTo, Kind, methodOf, wrapped, type Call, type FunctionNode } from '../syntax/tree.js';
import { callsIn, callsInOperations, dropAt, mayGoOn, shouldStop, type Drop } from './dropped-signals.js';

/** A call on the way from a gap down to the call that could take the signal. */
export interface Link {
  source: Source;
  call: Call;
  /** The link in the function that this one calls. The last has none. */
  next?: Link;
  /** The last link, from any other. */
  last?: Link;
}

/** A call, with a signal at hand, of a function that has no place for it but does work that could take one. */
export interface Gap {
  call: Call;
  signal: Given;
  chain: Link;
}

/** A call that a function with no signal waits for: slow work that could take one, or a further function with none. */
type Step = { call: Call } & ({ end: 'slow' | 'unknown'; isSleep: boolean } | { callee: Definition });

/** A function on the way down from a gap. */
interface Visit {
  definition: Definition;
  frame: Frame;
  /** The call that leads here, unless that is the gap itself. */
  from?: { visit: Visit; call: Call };
}

/** Whether work has its own way to be stopped: a controller, or a limit that is soon reached. */
function stopsByItself(source: Source, { omission }: Drop): boolean {
  if (omission.kind === 'replaced' && omission.by === 'controller') return true;
  if (omission.kind !== 'timeout' && omission.kind !== 'replaced') return false;
  const limits = rootOriginsOf(source, omission.node).flatMap((origin) => {
    if (origin.kind === 'timeout') return isCall(origin.node) ? origin.node.arguments.slice(0, 1) : [];
    const controller = origin.kind === 'made' ? controllerAt(source, origin.node) : undefined;
    return controller ? timersOf(source, controller).flatMap((timer) => timer.arguments[1] ?? []) : [];
  });
  return limits.some((limit) => largestValue(source, limit) <= shortLimit);
}

/** The function of the project that a step of `operation` runs with no signal, for a callee with no place for one. */
function calledWithNoSignal(source: Source, call: Call, operation: FunctionNode): Definition | undefined {
  const mustFinish = isCallTo(call, conventions.mustFinish) || isCallTo(call, conventions.renewsCredentials);
  if (call.type === Kind.NewExpression || mustFinish || runsProbe(call)) return undefined;
  if (!shouldStop(source, call, operation, 'pending')) return undefined;
  const definition = source.services.abortlint?.definitionOf(call);
  if (!definition || lengthOfSleep(source, call) || fillsSharedValue(source, call, operation)) return undefined;
  // A page or a cursor that was fetched with the signal may have kept it for the next.
  const receiver = methodOf(call)?.object;
  if (receiver && endsWithSignal(source, receiver)) return undefined;
  // A function with a signal at hand answers for its own calls.
  return signalAt(definition.source, definition.fn.body) || copiesArguments(source, call) ? undefined : definition;
}

class Chains {
  readonly #stepsIn = perFile(() => new Map<FunctionNode, Step[]>());
  /** The functions from which no chain leads to an end, whatever their arguments. */
  readonly #barrenIn = perFile(() => new Set<FunctionNode>());
  readonly #settings: Settings;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  #stepAt({ source, fn }: Definition, call: Call): Step | undefined {
    const settings = this.#settings;
    if (!mayGoOn(source, call, settings) || callersSignalAt(source, call) || !runsDuring(source, call, fn))
      return undefined;
    const taker = calleeOf(source, call, settings);
    if (taker) {
      const drop = dropAt(source, call, taker, fn, { settings });
      const end =
        drop && !stopsByItself(source, drop) && !fillsSharedValue(source, call, fn)
          ? durationOf(source, call, settings)
          : 'brief';
      return end === 'brief' || end === 'unheeded'
        ? undefined
        : { call, end, isSleep: lengthOfSleep(source, call) !== undefined };
    }
    const callee = isGivenSignal(source, call) ? undefined : calledWithNoSignal(source, call, fn);
    if (callee) return { call, callee };
    const isSleep = wrapped(call).parent?.type === Kind.AwaitExpression && lengthOfSleep(source, call) === 'long';
    return isSleep && shouldStop(source, call, fn, 'pending') ? { call, end: 'slow', isSleep } : undefined;
  }

  #stepsOf(definition: Definition): Step[] {
    const { source, fn } = definition;
    const known = this.#stepsIn(source);
    const steps = known.get(fn) ?? callsIn(source, fn.body).flatMap((call) => this.#stepAt(definition, call) ?? []);
    known.set(fn, steps);
    return steps;
  }

  /** The shortest chain to work that is known to be slow or, failing that, to work that takes a signal and may be. */
  from(start: Visit, { onlySleeps }: { onlySleeps: boolean }): Link | undefined {
    const visits = [start];
    const followed = new Set<Call>();
    let unknown: Link | undefined;
    let isPartial = onlySleeps;
    for (const visit of visits) {
      const { definition, frame } = visit;
      for (const step of this.#barrenIn(definition.source).has(definition.fn) ? [] : this.#stepsOf(definition)) {
        const { call } = step;
        if (followed.has(call) || ('end' in step && onlySleeps && !step.isSleep)) continue;
        if (isRuledOut(definition.source, call, frame)) {
          isPartial = true;
          continue;
        }
        followed.add(call);
        if ('callee' in step) {
          const inner = { fn: step.callee.fn, caller: definition.source, call, outer: frame };
          visits.push({ definition: step.callee, frame: inner, from: { visit, call } });
        } else if (step.end === 'slow') return chainTo(visit, call);
        else unknown ??= chainTo(visit, call);
      }
    }
    if (!unknown && !isPartial)
      for (const { definition } of visits) this.#barrenIn(definition.source).add(definition.fn);
    return unknown;
  }
}

function chainTo(end: Visit, call: Call): Link {
  const last: Link = { source: end.definition.source, call };
  let chain = last;
  for (let { from } = end; from; from = from.visit.from)
    chain = { source: from.visit.definition.source, call: from.call, next: chain, last };
  return chain;
}

/** By the content of the settings, since ESLint makes a copy of them for each file. */
const chainsBySettings = new Map<string, Chains>();

/** A function that makes a controller for one piece of work, and passes the signal to that, means it for no other. */
function isMeantForAll(source: Source, signal: Given): boolean {
  const controller = controllerOf(signal);
  return controller
    ? !usesOfSignal(source, controller).some(({ kind }) => kind === 'passed')
    : signal.kind !== 'unused';
}

export function gapsIn(source: Source, settings: Settings): Gap[] {
  if (!source.services.program || !source.services.abortlint) return [];
  const key = JSON.stringify(settings.knownApis);
  const chains = chainsBySettings.get(key) ?? new Chains(settings);
  chainsBySettings.set(key, chains);

  return callsInOperations(source).flatMap((call) => {
    const signal = mayGoOn(source, call, settings) ? signalAt(source, call) : undefined;
    if (!signal || !isMeantForAll(source, signal) || calleeOf(source, call, settings)) return [];
    const definition = calledWithNoSignal(source, call, signal.fn);
    if (!definition) return [];
    // A callback can take the signal along to its own work, but not to the sleeps between the calls of it.
    const onlySleeps = isGivenSignal(source, call);
    if (onlySleeps && !isGivenOnlyInCallbacks(source, call)) return [];
    const frame = { fn: definition.fn, caller: source, call, outer: undefined };
    const chain = chains.from({ definition, frame }, { onlySleeps });
    return chain ? [{ call, signal, chain }] : [];
  });
}

const isGivenOnlyInCallbacks = (source: Source, call: Call): boolean =>
  !carriesSignal(source, methodOf(call)?.object ?? call.callee) &&
  call.arguments.every((each) => functionsOf(source, each).length > 0 || !carriesSignal(source, each));
