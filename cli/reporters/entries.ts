// One cause is one thing to mend, so the reports for people show its findings as one entry.
import { groupBy } from '../../eslint-plugin/engine.js';
import { gapRule } from '../catalogue.js';
import type { Finding, Related } from '../findings/finding.js';
import { counted } from '../wording.js';
import { placeOf } from './phrases.js';

export interface Entry {
  finding: Finding;
  /** The findings of other rules on its line. */
  sameLine: Finding[];
  /** The findings on other lines that the same helper causes. */
  sameCause: Finding[];
}

/** The place in a helper where the fault is mended. */
const causeOf = ({ rule, related }: Finding): Related | undefined =>
  rule === gapRule ? related?.at(-1) : related?.find(({ isCause }) => isCause);

/** Each of these has a frame of its own to show: a minified line holds many faults, and a run adds its own evidence. */
const standsAlone = ({ excerpt, runtime }: Finding): boolean => runtime !== undefined || (excerpt?.column ?? 1) > 1;

/** In the order of their first findings. An error is never folded into a warning. */
export function entriesOf(findings: Finding[]): Entry[] {
  const byLine = groupBy(findings, (each) => (standsAlone(each) ? each : `${each.file}:${each.line}`));
  const lines = [...byLine.values()].flatMap((onLine) => {
    const [finding, ...others] = onLine.toSorted(
      (a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'),
    );
    if (!finding) return [];
    // One rule that reports twice on a line has found two faults, each with its own part of the line to mark.
    const twins = others.filter(({ rule }) => rule === finding.rule).map((twin) => ({ finding: twin, sameLine: [] }));
    return [{ finding, sameLine: others.filter(({ rule }) => rule !== finding.rule) }, ...twins];
  });
  const byCause = groupBy(lines, ({ finding, sameLine }) => {
    const cause = sameLine.length === 0 && !finding.runtime && causeOf(finding);
    return cause ? [finding.severity, finding.rule, finding.harmless, placeOf(cause)].join(' ') : finding;
  });
  return [...byCause.values()].flatMap(([first, ...others]) =>
    first ? { ...first, sameCause: others.map(({ finding }) => finding) } : [],
  );
}

/** A sentence that names the place to mend. The list of `sameCause` is meant to follow it. */
export function describeCause({ finding, sameCause }: Entry): string | undefined {
  const cause = causeOf(finding);
  if (!cause) return undefined;
  const calls = counted(sameCause.length, 'other call');
  if (finding.rule !== gapRule)
    return sameCause.length > 0 ? `The same code, at ${placeOf(cause)}, causes this in ${calls}:` : undefined;
  const name = cause.function === undefined ? 'the function' : `\`${cause.function}\``;
  const others =
    sameCause.length > 0 ? ` It also cuts ${calls} off from ${sameCause.length === 1 ? 'its' : 'their'} signal:` : '';
  return `Start with ${name} at ${placeOf(cause)}, which does the slow work and takes no signal.${others}`;
}
