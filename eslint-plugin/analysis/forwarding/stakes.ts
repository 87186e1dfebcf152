// A wait goes on after an abort. Would anyone notice?
//
//   await sleep(25);   // no: 'brief'

import type { Settings } from '../../settings.js';
import { roundAround } from '../flow/operations.js';
import { callsOf, targetOf } from '../flow/project-uses.js';
import { usesOf } from '../flow/uses.js';
import { holdsSignal } from '../model/signals/carriers.js';
import type { Given } from '../model/signals/parameters.js';
import { whyNoAbort, type Harmless } from '../model/sources/harmless.js';
import { sourcesOfGiven } from '../model/sources/search.js';
import type { SignalSource } from '../model/sources/signal-source.js';
import { durationOf } from '../model/work/durations.js';
import { handlingOf } from '../model/work/result-handling.js';
import { takerOf } from '../model/work/signal-takers.js';
import { lengthOfSleep } from '../model/work/sleeps.js';
import { endsWithSignal } from '../model/work/streams.js';
import { nodesOf } from '../syntax/node-index.js';
import type { Located, Source } from '../syntax/source.js';
import { contains, enclosingFunction, isCall, Kind, nameOf, type Call, type Node } from '../syntax/tree.js';
import { isCheckedSoonAfter, isCheckedWithin } from './checks-after-waits.js';

export interface Stakes {
  sources: SignalSource[];
  harmless?: Harmless;
  /** A call that shows the signal to be meant for such work: one nearby that passes it, or another of the same function. */
  neighbour?: Located<Call>;
}

/** Brief steps add up in a loop that does not heed the signal. */
function addsUp(source: Source, work: Node): boolean {
  const loop = roundAround(source, work);
  if (!loop || isCheckedWithin(source, loop)) return false;
  return loop.type !== Kind.ForOfStatement || !loop.await || !endsWithSignal(source, loop.right);
}

function isInBackground(source: Source, work: Node, { fn }: Given): boolean {
  const around = enclosingFunction(work);
  const uses = around && around !== fn ? usesOf(source, around) : [];
  return uses.length > 0 && uses.every((use) => use.kind === 'called' && handlingOf(source, use.call) === 'dropped');
}

function whyOverSoon(source: Source, work: Node, signal: Given, settings: Settings): Harmless | undefined {
  const sleep = lengthOfSleep(source, work);
  if (sleep && isInBackground(source, work, signal) && isCheckedSoonAfter(source, work)) return 'not-awaited';
  // Whoever has asked for writes to be aborted wants to hear of each.
  if (isCall(work) && takerOf(source, work, settings)?.work === 'write') return undefined;
  const duration = isCall(work) ? durationOf(source, work, settings) : undefined;
  if ((duration !== 'brief' && duration !== 'unheeded') || addsUp(source, work)) return undefined;
  return duration === 'brief' ? 'brief' : 'only-checks';
}

const passesSignal = (source: Source, call: Call): boolean =>
  !nameOf(call.callee)?.endsWith('EventListener') && call.arguments.some((each) => holdsSignal(source, each));

function neighbourOf(source: Source, work: Node, { fn }: Given): Located<Call> | undefined {
  const distance = (call: Call): number => Math.abs(call.range[0] - work.range[0]);
  const [node] = nodesOf(source, Kind.CallExpression, fn)
    .filter((call) => !contains(call, work) && !contains(work, call) && handlingOf(source, call) === 'awaited')
    .filter((call) => passesSignal(source, call))
    .sort((a, b) => distance(a) - distance(b));
  if (node) return { source, node };
  const target = isCall(work) ? targetOf(source, work) : undefined;
  const others = target ? callsOf(target.source, target.fn).sites : [];
  return others.find((site) => site.isSure && site.node !== work && passesSignal(site.source, site.node));
}

/** For `work` that `signal` does not stop. `settings` are left out for work that is known to be slow. */
export function stakesOf(source: Source, work: Node, signal: Given, settings?: Settings): Stakes {
  const soon = settings && whyOverSoon(source, work, signal, settings);
  if (soon) return { sources: [], harmless: soon };
  const sources = sourcesOfGiven(source, signal, work);
  const harmless = whyNoAbort(sources);
  return { sources, harmless, neighbour: harmless ? undefined : neighbourOf(source, work, signal) };
}
