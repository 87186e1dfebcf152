// Where does this callee read its signal, if it is certain to read it nowhere else?
//
//   fetch(url, options);   // under `signal` of the second argument

import { conventions } from '../../known-apis/conventions.js';
import type { Taker } from '../../known-apis/signal-takers.js';
import { functionsOf } from '../flow/values.js';
import { isProvenSignal } from '../model/signals/certainty.js';
import type { Slot } from '../model/signals/checked-types.js';
import type { Callee } from '../model/work/callees.js';
import type { Source } from '../syntax/source.js';
import { keyOf, Kind, nameOf, parametersOf, patternOf, type Call } from '../syntax/tree.js';

/** Where a callee reads its signal, when it is certain to read it nowhere else. */
export interface ExpectedPlace extends Slot {
  formerKey?: string;
  /** A known API has no other use for a signal, whereas a helper's other arguments and keys may. */
  isKnown: boolean;
  /** Whether its other arguments may be anything, so that a `signal` among them may be a message or a POSIX signal. */
  takesAnything: boolean;
  /** Whether its first argument is what it listens on, which may be a signal. */
  watches: boolean;
}

/** Not among the known APIs, since a listener needs no signal; but one that is given must be in its place. */
const listenerOptions: ExpectedPlace = { index: 2, key: 'signal', isKnown: false, takesAnything: true, watches: false };

function placeOfKnown(source: Source, call: Call, taker: Taker, slot: Slot | undefined): ExpectedPlace | undefined {
  const { work, sendsData, formerKey, key, under, chained } = taker;
  if (under ?? chained) return undefined;
  // `spawn('ls', signal)` fits none of the forms, so the signal stands for the options.
  const last = call.arguments.at(-1);
  const index = slot?.index ?? (last && isProvenSignal(source, last) ? call.arguments.length - 1 : undefined);
  const takesAnything = work === 'write' || work === 'watch' || sendsData === true;
  return index === undefined
    ? undefined
    : { index, key, formerKey, isKnown: true, takesAnything, watches: work === 'watch' };
}

/** A function of this file is certain only of options that it takes apart in its head. */
function placeOfHelper(source: Source, call: Call, slot: Slot): ExpectedPlace | undefined {
  const [fn] = functionsOf(source, call.callee);
  const pattern = fn && parametersOf(fn).map(patternOf)[slot.index];
  if (pattern?.type !== Kind.ObjectPattern) return undefined;
  const keys = pattern.properties.map((each) => (each.type === Kind.Property ? keyOf(each) : undefined));
  const hasRival = keys.some(
    (key) => key === undefined || (key !== slot.key && conventions.mistakenSignalKey.test(key)),
  );
  return hasRival ? undefined : { ...slot, isKnown: false, takesAnything: true, watches: false };
}

export function expectedPlaceOf(source: Source, call: Call, callee: Callee | undefined): ExpectedPlace | undefined {
  const [slot, ...others] = callee?.slots ?? [];
  if (callee?.taker) return placeOfKnown(source, call, callee.taker, slot);
  if (nameOf(call.callee) === 'addEventListener') return listenerOptions;
  return slot && others.length === 0 ? placeOfHelper(source, call, slot) : undefined;
}
