// Findings that do no harm today are counted, and listed on request.
import { expect, test } from 'vitest';
import { leak } from '../cli/samples.js';
import { project } from './abortlint.js';

const calling = (signal: string) =>
  `${leak().replace('export ', '')}export const start = (job, signal) => wait(job, ${signal});\n`;
const [harmless, harmful] = [calling('AbortSignal.timeout(1000)'), calling('signal')];
const quick = ['--no-types', '--rule', 'no-leaked-listener'];

test('it is counted, and listed as a warning by a flag, by --strict or by the settings of its folder', () => {
  const { abortlint, json } = project({
    'a.js': harmless,
    'lib/a.js': harmless,
    'lib/package.json': { abortlint: { rules: { 'no-leaked-listener': ['error', { harmless: true }] } } },
  });
  expect(json(...quick)).toMatchObject({ status: 0, places: ['lib/a.js:3'], summary: { warnings: 1, harmless: 1 } });
  expect(json(...quick, '--strict').places).toHaveLength(2);
  expect(abortlint(...quick, '--max-warnings', '0', 'a.js')).toMatchObject({
    status: 0,
    stdout: 'No findings (1 file checked). --include-harmless lists 1 finding that does no harm today.\n',
  });
  expect(abortlint(...quick, '--include-harmless', 'a.js').stdout).toMatch(/warning +no-leaked[^]*Harmless today: \w/);
});

test('it keeps its entry, in a check and in a saved report, and gets no new one', () => {
  const { abortlint, json, read, write } = project({ 'a.js': harmful, 'b.js': harmless });
  const entries = () => JSON.parse(read('abortlint-suppressions.json')).suppressions.map(({ file }) => file);
  abortlint(...quick, '--suppress-all');
  write({ 'a.js': harmless, 'none.json': { version: 1, suppressions: [] } });
  abortlint(...quick, '--prune-suppressions');
  abortlint(...quick, '--suppressions-location', 'none.json', '-f', 'json', '-o', 'read.json');
  expect(abortlint('report', 'read.json', '--prune-suppressions').stderr).toContain('Removed 0');
  expect(entries()).toEqual(['a.js']);
  expect(json('report', 'read.json', '--include-harmless').places).toEqual(['b.js:3']);
});

test('an entry that was recorded with the option `harmless` is pruned without it', () => {
  const { abortlint, read, write } = project({ 'a.js': harmful });
  abortlint(...quick, '--suppress-all');
  write({
    'abortlint-suppressions.json': read('abortlint-suppressions.json').replace('"no-types"', '"no-types", "harmless"'),
    'a.js': harmful.replace('wait(job, signal) {', 'wait(job) {\n  const { signal } = new AbortController();'),
  });
  expect(abortlint(...quick, '--prune-suppressions').stderr).toContain('Removed 1');
});
