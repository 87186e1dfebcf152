import { expect, test } from 'vitest';
import { flaggedAmong, mistakes, score } from '../../bench/harness/score.js';

const sites = [
  { file: 'a.js', line: 10, expect: 'finding' },
  { file: 'a.js', line: 13, expect: 'silence' },
  { file: 'a.js', line: 30, expect: 'either' },
  { file: 'b.js', line: 10, expect: 'finding' },
] as const;

const flaggedBy = (...lines) =>
  flaggedAmong(
    [...sites],
    lines.map((line) => ({ file: 'a.js', line })),
  );

test('a finding counts for the nearest site of its file within three lines, and for no other', () => {
  expect([...flaggedBy(11)]).toEqual([sites[0]]);
  expect([...flaggedBy(16)]).toEqual([sites[1]]);
  expect([...flaggedBy(17)]).toEqual([]);
});

test('a site counts once, and an undecided one not at all', () => {
  const flagged = flaggedBy(9, 10, 13, 30);
  expect(score([...sites], flagged)).toBe('found 1 of 2, false alarms 1 of 1');
  expect(mistakes([...sites], flagged, ({ file, line }) => `${file}:${line}`)).toEqual([
    '  false alarm: a.js:13',
    '  missed: b.js:10',
  ]);
});
