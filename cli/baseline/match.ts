// Pairs findings with the entries of a baseline.
import { groupBy } from '../../eslint-plugin/engine.js';
import type { LineReader } from '../files/lines.js';
import { codeOf, byPlace, isOnlySeen, type Finding } from '../findings/finding.js';
import { digest, essenceOf, stemFor, stemOf } from '../findings/fingerprint.js';
import type { Suppression } from './baseline-file.js';

/** A finding, and the entry that would record it. */
export interface Candidate {
  finding: Finding;
  entry: Suppression;
}

interface Heading {
  indent: number;
  text: string;
  above?: Heading;
}

/** For each line, the lines that it is indented under: as a rule, the heads of its blocks, functions and class. */
function outlineOf(lines: readonly string[]): (Heading | undefined)[] {
  let open: Heading | undefined;
  return lines.map((text) => {
    const indent = text.search(/\S/);
    // The `) {` that ends a long list of parameters says less than the line that began it.
    if (indent < 0 || text[indent] === ')') return open;
    while (open && open.indent >= indent) open = open.above;
    const above = open;
    open = { indent, text, above };
    return above;
  });
}

function digestOfHeadings(innermost: Heading | undefined): string {
  const texts: string[] = [];
  for (let heading = innermost; heading; heading = heading.above) texts.push(essenceOf(heading.text.slice(0, 200)));
  return digest(...texts).slice(0, 8);
}

/** `pathOf` gives the path that the baseline has for a finding's file. It differs where the baseline is in another folder. */
export function candidatesOf(findings: Finding[], linesOf: LineReader, pathOf = (file: string) => file): Candidate[] {
  return [...groupBy(findings.toSorted(byPlace), ({ file }) => file)].flatMap(([file, ofFile]) => {
    const lines = linesOf(file);
    const outline = outlineOf(lines);
    const own = pathOf(file);
    return ofFile.map((finding): Candidate => {
      const { rule, line, fingerprint, needs, despite } = finding;
      const entry: Suppression = {
        file: own,
        rule,
        code: codeOf(finding),
        stem: own === file ? stemOf(fingerprint) : stemFor(rule, own, lines[line - 1] ?? ''),
        within: digestOfHeadings(outline[line - 1]),
        evidence: isOnlySeen(finding) ? 'runtime' : 'static',
        needs,
        despite,
      };
      return { finding, entry };
    });
  });
}

const looseKey = ({ file, rule, stem }: Suppression): string => [file, rule, stem].join('\0');
const exactKey = (entry: Suppression): string => `${looseKey(entry)}\0${entry.within ?? ''}`;

/**
 * Pairs findings with entries, each entry with one at most: so of three twins, two entries hide two. Those still in
 * their old surroundings are paired first, so that the twin left over is the one that is new.
 */
export function match(candidates: Candidate[], entries: Suppression[]): Map<Candidate, Suppression> {
  const pairs = new Map<Candidate, Suppression>();
  const isHarmless = ({ finding }: Candidate): number => Number(finding.harmless !== undefined);
  const gravestFirst = candidates.toSorted((a, b) => isHarmless(a) - isHarmless(b));
  for (const keyOf of [exactKey, looseKey]) {
    const taken = new Set(pairs.values());
    const free = groupBy(
      entries.filter((entry) => !taken.has(entry)),
      keyOf,
    );
    for (const candidate of gravestFirst) {
      const entry = pairs.has(candidate) ? undefined : free.get(keyOf(candidate.entry))?.pop();
      if (entry) pairs.set(candidate, entry);
    }
  }
  return pairs;
}
