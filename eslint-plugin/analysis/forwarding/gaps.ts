// Which calls cut the signal at hand off from slow work further down?
//
//   const prices = () => fetch('/prices');
//   async function total(signal) { return sum(await prices()); }   // `prices` has no place for the signal

import type { Settings } from '../../settings.js';
import { signalAt } from '../model/signals/at-hand.js';
import { isGivenSignal } from '../model/signals/carriers.js';
import type { Given } from '../model/signals/parameters.js';
import { calleeOf } from '../model/work/callees.js';
import { pauseOf } from '../model/work/sleeps.js';
import { endsWithSignal } from '../model/work/streams.js';
import type { Source } from '../syntax/source.js';
import { Kind, methodOf, type Call, type FunctionNode } from '../syntax/tree.js';
import { callsIn, callsInOperations, dropAt, shouldStop } from './dropped-signals.js';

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

interface Summary {
  source: Source;
  fn: FunctionNode;
  /** The shortest way from this function to a call that could take a signal. */
  chain?: Link;
  /** Whether `chain` is final. */
  settled: boolean;
}

class Summaries {
  readonly #known = new WeakMap<FunctionNode, Summary>();
  readonly #settings: Settings;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  /** The function of the project that a step of `operation` runs with no signal, for a callee with no place for one. */
  calledBy(source: Source, call: Call, operation: FunctionNode): Summary | undefined {
    if (call.type === Kind.NewExpression || !shouldStop(source, call, operation, 'pending')) return undefined;
    const definition = source.services.abortlint?.definitionOf(call);
    if (!definition || isGivenSignal(source, call)) return undefined;
    // A page or a cursor that was fetched with the signal may have kept it for the next.
    const receiver = methodOf(call)?.object;
    if (receiver && endsWithSignal(source, receiver)) return undefined;
    // A function with a signal at hand answers for its own calls.
    if (signalAt(definition.source, definition.fn.body)) return undefined;
    const summary = this.#known.get(definition.fn) ?? { ...definition, settled: false };
    this.#known.set(definition.fn, summary);
    return summary;
  }

  /** Gives `summary` its chain if one of its own calls could take a signal, and else lists the functions that it calls. */
  #read(summary: Summary): { call: Call; callee: Summary }[] {
    const { source, fn } = summary;
    const steps: { call: Call; callee: Summary }[] = [];
    for (const call of callsIn(source, fn.body)) {
      if (signalAt(source, call) || pauseOf(source, call) === 'turn') continue;
      const taker = calleeOf(source, call, this.#settings);
      if (taker && dropAt(source, call, taker, fn, { settings: this.#settings })) {
        summary.chain = { source, call };
        return [];
      }
      const callee = taker ? undefined : this.calledBy(source, call, fn);
      if (callee) steps.push({ call, callee });
    }
    return steps;
  }

  /**
   * Reads all that `start` reaches, then hands the chains back up from callee to caller. So a function in a circle
   * gets the same answer wherever the circle is entered.
   */
  chainOf(start: Summary): Link | undefined {
    const reached = new Set([start]);
    const callers = new Map<Summary, { call: Call; caller: Summary }[]>();
    for (const caller of reached) {
      if (caller.settled) continue;
      for (const { call, callee } of this.#read(caller)) {
        reached.add(callee);
        const known = callers.get(callee) ?? [];
        callers.set(callee, known);
        known.push({ call, caller });
      }
      caller.settled = true;
    }
    const chained = [...reached].filter(({ chain }) => chain);
    for (const callee of chained) {
      for (const { call, caller } of callers.get(callee) ?? []) {
        if (caller.chain) continue;
        caller.chain = { source: caller.source, call, next: callee.chain, last: callee.chain?.last ?? callee.chain };
        chained.push(caller);
      }
    }
    return start.chain;
  }
}

/** By the content of the settings, since ESLint makes a copy of them for each file. */
const summariesBySettings = new Map<string, Summaries>();

export function gapsIn(source: Source, settings: Settings): Gap[] {
  if (!source.services.program || !source.services.abortlint) return [];
  const key = JSON.stringify(settings.knownApis);
  const summaries = summariesBySettings.get(key) ?? new Summaries(settings);
  summariesBySettings.set(key, summaries);

  return callsInOperations(source).flatMap((call) => {
    const signal = signalAt(source, call);
    const callee =
      signal && !calleeOf(source, call, settings) ? summaries.calledBy(source, call, signal.fn) : undefined;
    const chain = callee && summaries.chainOf(callee);
    return signal && chain ? [{ call, signal, chain }] : [];
  });
}
