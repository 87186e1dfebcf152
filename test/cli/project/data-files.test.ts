import { expect, test } from 'vitest';
import { isDataFile } from '../../../cli/project/data-files.js';

const rows = `  Row({ name: "signal", text: 'it\\'s a function () => { abort }' }), // async () {}\n`.repeat(1000);
const table = `import { Row } from './row.js';\nexport const rows = [\n${rows}];\n`;

test('a large table is data, whatever its strings and comments say', () => {
  expect(isDataFile(table)).toBe(true);
});

test('a small one is not, nor one whose names are global', () => {
  expect(isDataFile('export const rows = [];')).toBe(false);
  expect(isDataFile(`var rows = [\n${rows}];`)).toBe(false);
});

test.each([
  'export const run = (job) => fetch(job.url);',
  'export const jobs = { run(job) /* soon */ { fetch(job.url); } };',
  'export const jobs = { run(job: Job): void {} };',
  'export const owner = new AbortController();',
  "source.addEventListener('abort', stop);",
  'declare global { var stop: Stop }',
  "const quote = /'/; const run = (job) => load(job, '');",
  "const quote = `'`; const run = (job) => load(job, '');",
  "const page = <p>it's {(job) => load(job, '')}</p>;",
])('a table with code after it is not: %s', (code) => {
  expect(isDataFile(table + code)).toBe(false);
});
