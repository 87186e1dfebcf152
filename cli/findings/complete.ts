// Turns drafts into findings.
import { groupBy } from '../../eslint-plugin/engine.js';
import type { LineReader } from '../files/lines.js';
import { packageOf } from '../files/paths.js';
import { byPlace, type Draft, type Excerpt, type Finding } from './finding.js';
import { fingerprinterOf } from './fingerprint.js';

const linesAround = 2;
const width = 160;
/** How much of a long line is kept before the finding. */
const lead = 40;

function excerptOf(lines: readonly string[], { line, column }: Draft): Excerpt | undefined {
  if (line > lines.length) return undefined;
  const first = Math.max(1, line - linesAround);
  const from = column > width - lead ? column - lead : 1;
  const shown = lines.slice(first - 1, line + linesAround).map((text) => text.slice(from - 1, from - 1 + width));
  while (first + shown.length - 1 > line && shown.at(-1)?.trim() === '') shown.pop();
  return { line: first, column: from, lines: shown };
}

/** Adds to each draft what its file tells: the fingerprint, the excerpt and the package. */
export function completeFindings(drafts: Draft[], linesOf: LineReader): Finding[] {
  return [...groupBy(drafts.toSorted(byPlace), ({ file }) => file)].flatMap(([file, ofFile]) => {
    const lines = linesOf(file);
    const fingerprintOf = fingerprinterOf(lines);
    return ofFile.map((draft) => ({
      ...draft,
      package: draft.package ?? packageOf(file),
      fingerprint: fingerprintOf(draft),
      excerpt: excerptOf(lines, draft),
    }));
  });
}
