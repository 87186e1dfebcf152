// Words for what the search for a signal's sources has found: why a finding matters, or why it does not.
import type { Stakes } from '../analysis/forwarding/stakes.js';
import { abortsOf, canAbort } from '../analysis/model/sources/aborts.js';
import type { Harmless } from '../analysis/model/sources/harmless.js';
import type { SignalSource } from '../analysis/model/sources/signal-source.js';
import type { Located, Source } from '../analysis/syntax/source.js';
import { Places } from '../repairs/safety/places.js';

const reasons: Record<Harmless, string> = {
  'never-passed': 'No caller in the project passes a signal.',
  'never-aborted': 'Nothing in the project aborts the signal.',
  'few-listeners': 'Each signal gets only a few of these listeners before it goes, so nothing piles up.',
  'no-wait': 'No caller in the project lets an abort come between its last look at the signal and this.',
  brief: 'The work is over in well under a second.',
  unheeded: 'The function that is called would at most check the signal as it starts.',
  'by-hand': 'The function notes the abort itself, and lets its calls finish.',
  'not-awaited': 'Nothing waits for this, and the signal is checked straight after it.',
  'input-stops': 'The work reads a stream that the abort ends already.',
  'little-gained': 'The chain ends at a single request, or at work that is not known to take long.',
  'other-work': 'The signal is a timeout that the function has set for other work.',
  example: 'The file is an example.',
  test: 'The file is only for tests.',
};

export const wordsFor = (reason: Harmless | undefined): string | undefined => reason && reasons[reason];

/** `line 12`, or for another file than `from`, `../panel.ts:31`. */
export const placeOf = ({ source, node }: Located, from: Source): string => new Places(source, from).of(node);

/** What a message adds, as sentences with a space before each, and the places that those name. */
export interface Evidence {
  text: string;
  related: (Located & { message: string })[];
}

export const noEvidence: Evidence = { text: '', related: [] };

const allOf = (...parts: Evidence[]): Evidence => ({
  text: parts.map(({ text }) => text).join(''),
  related: parts.flatMap(({ related }) => related),
});

/** Who aborts a signal, and where that is made. */
export function evidenceOfAbort(source: Source, sources: SignalSource[]): Evidence {
  for (const each of sources) {
    const [abort] = abortsOf(each);
    if (!abort || each.kind !== 'controller') continue;
    return {
      text: ` The signal is aborted at ${placeOf(abort, source)}.`,
      related: [
        { ...each.made, message: 'The signal is made here.' },
        { ...abort, message: 'It is aborted here.' },
      ],
    };
  }
  const limit = sources.find((each) => each.kind === 'timeout')?.made;
  if (!limit || sources.some((each) => each.kind !== 'timeout' && canAbort(each))) return noEvidence;
  return {
    text: ` The signal is the timeout at ${placeOf(limit, source)}.`,
    related: [{ ...limit, message: 'The signal is made here.' }],
  };
}

/** A call that does get the signal. */
const evidenceOfNeighbour = (source: Source, call: Located | undefined): Evidence =>
  call
    ? {
        text: ` The call at ${placeOf(call, source)} does pass a signal.`,
        related: [{ ...call, message: 'This call passes a signal.' }],
      }
    : noEvidence;

/** Where a signal is made that meets a place many times. */
export function evidenceOfLongLife(source: Source, sources: SignalSource[]): Evidence {
  const [made] = sources.flatMap((each) => (each.isRepeated && 'made' in each ? each.made : []));
  if (!made) return noEvidence;
  return {
    text: ` The signal from ${placeOf(made, source)} gets here again and again.`,
    related: [{ ...made, message: 'The signal is made here, and outlives the call.' }],
  };
}

/** Why it matters that an abort does not stop some work. */
export const evidenceOfStakes = (source: Source, { sources, neighbour }: Stakes): Evidence =>
  allOf(evidenceOfAbort(source, sources), evidenceOfNeighbour(source, neighbour));
