// Gaps whose chains end at the same slow call are one thing to mend, so the reports for people show them as one.
import { groupBy } from '../../eslint-plugin/engine.js';
import { gapRule } from '../catalogue.js';
import type { Finding, Related } from '../findings/finding.js';
import { counted } from '../wording.js';
import { placeOf } from './phrases.js';

export interface Entry {
  finding: Finding;
  /** The other findings with its root cause. */
  alike: Finding[];
}

const rootCauseOf = ({ rule, related }: Finding): Related | undefined =>
  rule === gapRule ? related?.at(-1) : undefined;

/** In the order of their first findings. An error is never folded into a warning. */
export function entriesOf(findings: Finding[]): Entry[] {
  const keyOf = (finding: Finding): unknown => {
    const cause = rootCauseOf(finding);
    return cause ? `${finding.severity} ${placeOf(cause)}` : finding;
  };
  return [...groupBy(findings, keyOf).values()].flatMap(([finding, ...alike]) => (finding ? { finding, alike } : []));
}

/** A sentence that names the function to mend. */
export function describeRootCause({ finding, alike }: Entry): string | undefined {
  const cause = rootCauseOf(finding);
  if (!cause) return undefined;
  const name = cause.function === undefined ? 'the function' : `\`${cause.function}\``;
  const others =
    alike.length > 0
      ? ` It also cuts ${counted(alike.length, 'other call')} off from ${alike.length === 1 ? 'its' : 'their'} signal:`
      : '';
  return `Start with ${name} at ${placeOf(cause)}, which does the slow work and takes no signal.${others}`;
}
