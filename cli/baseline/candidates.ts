// The entries that would record findings.
import path from 'node:path';
import { groupBy, stemFor, surroundingsIn, type Sought } from '../../eslint-plugin/engine.js';
import { asWestern } from '../files/encoding.js';
import type { LineReader } from '../files/lines.js';
import { fileIfReadable } from '../files/source-file.js';
import { codeOf, byPlace, isOnlySeen, type Finding } from '../findings/finding.js';
import { stemOf } from '../findings/fingerprint.js';
import type { Suppression } from './baseline-file.js';

export interface Candidate extends Sought {
  finding: Finding;
  entry: Suppression;
}

/** `pathOf` gives the path that the baseline has for a finding's file. It differs where the baseline is in another folder. */
export function candidatesOf(findings: Finding[], linesOf: LineReader, pathOf = (file: string) => file): Candidate[] {
  return [...groupBy(findings.toSorted(byPlace), ({ file }) => file)].flatMap(([file, ofFile]) => {
    const lines = linesOf(file);
    const surroundingsOf = surroundingsIn(lines);
    const own = pathOf(file);
    return ofFile.map((finding): Candidate => {
      const { rule, line, fingerprint, needs, despite, harmless } = finding;
      const text = lines[line - 1] ?? codeOf(finding) ?? '';
      const entry: Suppression = {
        file: own,
        rule,
        code: codeOf(finding),
        stem: own === file ? stemOf(fingerprint) : stemFor(rule, own, text),
        within: surroundingsOf(line),
        evidence: isOnlySeen(finding) ? 'runtime' : 'static',
        needs,
        despite,
      };
      return { finding, entry, texts: [text], isHarmless: harmless !== undefined };
    });
  });
}

/** Entries of release 0.1.0 rest on how that read a line in a legacy code page. */
export function withFormerReading(candidate: Candidate, cwd: string): Candidate {
  const [text = ''] = candidate.texts;
  const file = /\P{ASCII}/u.test(text) ? fileIfReadable(path.resolve(cwd, candidate.finding.file)) : undefined;
  return file ? { ...candidate, texts: [text, asWestern(text, file)] } : candidate;
}
