import { expect, test } from 'vitest';
import { formatBaseline } from '../../../cli/baseline/baseline-file.js';
import { candidatesOf } from '../../../cli/baseline/candidates.js';
import { match } from '../../../eslint-plugin/baseline/match.js';
import { splitLines } from '../../../eslint-plugin/positions.js';
import { findingsIn, leak, read } from '../samples.js';

/** The candidates of a file of leaking functions, all twins. */
function twins(...names: string[]) {
  const text = names.map(leak).join('');
  const findings = findingsIn(text, ...names.map((_, index) => read({ line: index * 5 + 3, message: names[index] })));
  return candidatesOf(findings, () => splitLines(text));
}

const entriesOf = (...names: string[]) => twins(...names).map(({ entry }) => entry);

test.each([
  ['added below', ['a', 'b', 'new'], ['new']],
  ['added above', ['new', 'a', 'b'], ['new']],
  ['added between two that changed places', ['b', 'new', 'a'], ['new']],
  ['not added, but its function renamed', ['a', 'renamed'], []],
  ['mended', ['b'], []],
])('a twin is %s', (_, now, expected) => {
  const candidates = twins(...now);
  const pairs = match(candidates, entriesOf('a', 'b'));
  expect(candidates.filter((each) => !pairs.has(each)).map(({ finding }) => finding.message)).toEqual(expected);
  expect(new Set(pairs.values()).size).toBe(pairs.size);
});

test('the file does not change when code only moves', () => {
  expect(formatBaseline({ suppressions: entriesOf('b', 'a') })).toBe(
    formatBaseline({ suppressions: entriesOf('a', 'b') }),
  );
});
