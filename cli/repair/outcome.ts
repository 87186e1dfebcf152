// What a run says of its repairs: a note on those that it made, and with each finding what became of it.
import { groupBy } from '../../eslint-plugin/engine.js';
import type { Draft } from '../findings/finding.js';
import { counted } from '../wording.js';
import type { Fate, Repaired } from './repair-project.js';

/** Another project's repair may have moved a finding since its fate was noted, so the nearest of its rule counts. */
export function withFates(findings: Draft[], fates: Fate[], isWanted: (finding: Draft) => boolean): Draft[] {
  const keyOf = ({ file, rule }: Fate): string => `${rule} ${file}`;
  const byRule = groupBy(fates, keyOf);
  const byPlace = new Map(fates.map((fate) => [`${fate.line}:${fate.column} ${keyOf(fate)}`, fate]));
  return findings.map((finding) => {
    if (!isWanted(finding)) return finding;
    const distance = ({ line }: Fate): number => Math.abs(line - finding.line);
    const fate =
      byPlace.get(`${finding.line}:${finding.column} ${keyOf(finding)}`) ??
      byRule.get(keyOf(finding))?.toSorted((a, b) => distance(a) - distance(b))[0];
    return fate ? { ...finding, repair: fate.repair, notRepaired: fate.notRepaired } : finding;
  });
}

/** The lines that tell of the repairs, by their class. */
export function describeRepairs({ made, texts }: Repaired, isPatch: boolean): string[] {
  if (made.length === 0) return [];
  const review = made.filter(({ kind }) => kind === 'stops-more');
  const plain = made.length - review.length;
  const files = [...new Set(review.flatMap((each) => each.files))].sort();
  return [
    `${isPatch ? 'The patch repairs' : 'Repaired'} ${counted(made.length, 'finding')} in ${counted(new Map(texts).size, 'file')}.`,
    ...(plain > 0 ? [`${counted(plain, 'repair leaves', 'repairs leave')} the abort's effect as it is.`] : []),
    ...(review.length > 0
      ? [`${counted(review.length, 'repair lets', 'repairs let')} an abort stop more, so review ${files.join(', ')}.`]
      : []),
  ];
}
