import { expect, test } from 'vitest';
import { stemOf } from '../../../cli/findings/fingerprint.js';
import { markedSpanOf } from '../../../cli/reporters/excerpt.js';
import { findingsIn, leak, read, seen } from '../samples.js';

const fingerprints = (...given: Parameters<typeof findingsIn>) =>
  findingsIn(...given).map(({ fingerprint }) => fingerprint);

test('a fingerprint survives moved lines and a formatter, and no more', () => {
  const [original] = fingerprints(leak(), read());
  const reformatted = `\r\n${leak().replaceAll("'", '"').replaceAll(';', '').replaceAll('  ', '\t')}`;
  expect(fingerprints(reformatted, read({ line: 4 }))).toEqual([original]);
  expect(fingerprints(leak().replace('cancel', 'stop'), read())).not.toEqual([original]);
  expect(fingerprints(leak(), read({ rule: 'check-aborted-first' }))).not.toEqual([original]);
  expect(fingerprints(leak(), read({ file: 'b.js' }))).not.toEqual([original]);
});

test('twins share a stem, and a run that sees only one gives it the fingerprint that a check does', () => {
  const text = leak('a') + leak('b');
  const all = fingerprints(text, read(), read({ line: 8 }), read({ line: 8, column: 30 }));
  expect(new Set(all).size).toBe(3);
  expect(new Set(all.map(stemOf)).size).toBe(1);
  expect(fingerprints(text, seen({ line: 8 }))).toEqual([all[1]]);
});

test('a long line is cut around the finding', () => {
  const [finding] = findingsIn(`${'a,'.repeat(5000)}here(${'b,'.repeat(5000)})`, seen({ line: 1, column: 10_001 }));
  const { from, to } = markedSpanOf(finding)!;
  expect(finding.excerpt!.lines[0]).toHaveLength(160);
  expect(finding.excerpt!.lines[0].slice(from, to)).toBe('here');
});

test.each([
  ['src/a.js', undefined],
  ['node_modules/a/node_modules/@b/c/index.js', '@b/c'],
  ['../node_modules/.pnpm/d@1.0.0/node_modules/d/index.js', 'd'],
])('%s is of the package %s', (file, name) => {
  expect(findingsIn('', seen({ file }))[0].package).toBe(name);
});
