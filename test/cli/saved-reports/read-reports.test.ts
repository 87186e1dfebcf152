import { expect, test } from 'vitest';
import { readReports } from '../../../cli/saved-reports/read-reports.js';
import { findingsIn, leak, read, reportOf } from '../samples.js';
import { scratch } from '../scratch.js';

const ours = reportOf(findingsIn(leak(), read({ file: 'src/a.js' })));
const message = {
  ruleId: 'abortlint/no-leaked-listener',
  severity: 2,
  message: 'Read.',
  line: 3,
  column: 3,
  endLine: 3,
  endColumn: 26,
};
const ofEslint = (filePath: string, messages: object[] = [message]) => ({ filePath, messages, source: leak() });

test.each([
  ['this checkout', (root: string) => `${root}/src/a.js`],
  ['another checkout', () => '/home/runner/work/app/src/a.js'],
  ['Windows', () => 'D:\\a\\app\\src\\a.js'],
])("ESLint's output from %s gives the findings that a check does", (_, pathIn) => {
  const { root, write } = scratch({ 'src/a.js': 'changed since', 'a.js': '' });
  write({ 'eslint.json': [ofEslint(pathIn(root), [message, { ...message, ruleId: 'no-undef' }])] });
  expect(readReports(['eslint.json'], root).reports[0].findings).toEqual(ours.findings);
});

test('with no checkout at hand, our own reports tell where the root of an ESLint report is', () => {
  const { root } = scratch({
    'ours.json': ours,
    'eslint.json': { results: [ofEslint('/ci/src/a.js'), ofEslint('/ci/lib/b.js')] },
  });
  const { reports } = readReports(['eslint.json', 'ours.json', './ours.json'], root);
  expect(reports.map(({ findings }) => findings.map(({ file }) => file))).toEqual([
    ['src/a.js'],
    ['lib/b.js', 'src/a.js'],
  ]);
});

test('a file that ESLint could not parse stays a problem', () => {
  const { root, at, write } = scratch();
  write({
    'eslint.json': [
      ofEslint(at('a.js'), [{ ruleId: null, fatal: true, severity: 2, message: 'Parsing error', line: 2 }]),
    ],
  });
  expect(readReports(['eslint.json'], root).reports).toMatchObject([
    { problems: [{ file: 'a.js', line: 2 }], summary: { filesChecked: 0 } },
  ]);
});

test.each([
  ['', 'bad.json: The file is empty.'],
  [JSON.stringify(ours, undefined, 2).slice(0, 200), /^bad\.json:\d+: Not valid JSON/],
  ['null', 'bad.json: Not a valid report: its content is wrong'],
  [{ name: 'a package' }, 'bad.json: Not a valid report: "version" is missing.'],
  [{ version: 2, findings: 'new' }, 'bad.json: This report is of version 2, and this abortlint reads up to version 1.'],
  [{ ...ours, findings: [{ ...ours.findings[0], line: 0 }] }, '"findings.0.line" is wrong'],
  [[{ filePath: 'a.js' }], 'bad.json: Not a valid ESLint report: "0.messages" is missing.'],
  [[], 'lists no files'],
])('a damaged report is named, and the others are read: %#', (content, expected) => {
  const { reports, problems } = readReports(
    ['bad.json', 'good.json'],
    scratch({ 'bad.json': content, 'good.json': ours }).root,
  );
  expect(reports).toHaveLength(1);
  expect(problems.map(({ message }) => message).join()).toMatch(expected);
});
