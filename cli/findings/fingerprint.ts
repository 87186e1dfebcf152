// Gives a finding an identity that stays the same when its line moves.
import { essenceOf, stemFor } from '../../eslint-plugin/engine.js';
import type { Draft } from './finding.js';

export { digest } from '../../eslint-plugin/engine.js';

/** What `stemFor` gave. */
export const stemOf = (fingerprint: string): string => fingerprint.replace(/:[\d.]+$/, '');

/**
 * Fingerprints the findings of one file, which must come in the order of the text.
 *
 * A fingerprint is a stem, then which of the lines that read the same this one is. It rests on the text alone, not
 * on what else was found, so a check, a run and ESLint all give a line the same one.
 */
export function fingerprinterOf(lines: readonly string[]): (draft: Draft) => string {
  const timesSeen = new Map<string, number>();
  const twinNumbers = lines.map((line) => {
    const essence = essenceOf(line);
    const count = (timesSeen.get(essence) ?? 0) + 1;
    timesSeen.set(essence, count);
    return count;
  });
  const given = new Map<string, { first: string; count: number }>();
  return ({ rule, file, line }) => {
    const key = `${rule}:${line}`;
    const earlier = given.get(key);
    if (earlier) return `${earlier.first}.${++earlier.count}`;
    // With no text to go by, the line's number must do.
    const first = `${stemFor(rule, file, lines[line - 1] ?? `line ${line}`)}:${twinNumbers[line - 1] ?? 1}`;
    given.set(key, { first, count: 1 });
    return first;
  };
}
