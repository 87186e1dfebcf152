// A listener is left behind. Do such listeners pile up?
//
//   for (const part of parts) await wait(job.signal);   // yes: one signal gets one from each round

import { flagOf } from '../model/aborts/registrations.js';
import type { Harmless } from '../model/sources/harmless.js';
import { sourcesReaching } from '../model/sources/search.js';
import { outermostAnchor, roundAround } from '../flow/operations.js';
import type { SignalSource } from '../model/sources/signal-source.js';
import type { Source } from '../syntax/source.js';
import { enclosingFunction } from '../syntax/tree.js';
import type { Duty } from './duty.js';
import { lookUpOfEarlier } from './earlier-signals.js';

export type Pile =
  /** The signal goes with the operation, or its owner always aborts it, which takes the listener off. */
  { kind: 'none' } | { kind: 'harmless'; why: Harmless } | { kind: 'grows'; sources: SignalSource[] };

export function pileOf(source: Source, { node, signals, options, kind }: Duty): Pile {
  // The top level of a file runs once.
  if (!enclosingFunction(outermostAnchor(source, node)) && !roundAround(source, node)) return { kind: 'none' };
  const sources = sourcesReaching(source, signals, node);
  if (sources.some(({ isRepeated, kind: its }) => isRepeated && its !== 'nothing')) return { kind: 'grows', sources };
  if (signals.some((signal) => lookUpOfEarlier(source, signal, node))) return { kind: 'grows', sources };
  const given = sources.filter((each) => each.kind !== 'nothing');
  if (given.length === 0) return { kind: 'harmless', why: 'never-passed' };
  const goesOnAbort = kind === 'once' || kind === 'addAbortListener' || flagOf(source, options, 'once') === true;
  const isSound = (each: SignalSource): boolean => !each.handedOn || (goesOnAbort && each.isAlwaysAborted === true);
  return given.every(isSound) ? { kind: 'none' } : { kind: 'harmless', why: 'few-listeners' };
}
