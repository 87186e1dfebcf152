// Users keep reports and baselines for years. These two were written by version 1 of each format: never regenerate them.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { project } from './abortlint.js';

const fixture = (name: string) => fs.readFileSync(new URL(`../cli/fixtures/${name}`, import.meta.url), 'utf8');
const [report, baseline] = [fixture('report-v1.json'), fixture('baseline-v1.json')];

test('a report of version 1 is read whole, and written with the same fields', () => {
  const { stdout } = project({ 'old.json': report }).abortlint('report', 'old.json', '--format', 'json');
  expect(JSON.parse(stdout)).toEqual(JSON.parse(report));
});

test('a report in a code page is read, with a warning that this is a guess', () => {
  const { json } = project({ 'old.json': Buffer.from(report.replaceAll('→', 'é'), 'latin1') });
  const { findings, stderr } = json('report', 'old.json');
  expect(findings[2].message).toContain('loadUser é request');
  expect(stderr).toContain('warning: old.json: It is not in Unicode');
});

test('a baseline of version 1 is read whole, and hides what it hid', () => {
  const { json, read } = project({ 'old.json': report, 'abortlint-suppressions.json': baseline });
  expect(json('report', 'old.json', '--suppress-all')).toMatchObject({ findings: [], summary: { suppressed: 4 } });
  expect(JSON.parse(read('abortlint-suppressions.json'))).toEqual(JSON.parse(baseline));
});

test('a line still gets the fingerprint that it got in version 1', () => {
  const code = "export async function show(signal) {\n  const theme = await fetch('/theme');\n}";
  const [{ fingerprint }] = project({ 'src/page.ts': code }).json().findings;
  expect(fingerprint).toBe(JSON.parse(report).findings.find(({ rule }) => rule === 'forward-signal').fingerprint);
});
