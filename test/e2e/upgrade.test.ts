// What an earlier release recorded goes on hiding its line.
import { Linter } from 'eslint';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { stemFor } from '../../eslint-plugin/engine.js';
import plugin from '../../eslint-plugin/index.js';
import { leak } from '../cli/samples.js';
import { project } from './abortlint.js';

const around = (line: string) => `export async function load(url, signal) {\n  ${line}\n}\n`;
const baselineOf = (rule: string, line: string) => ({
  version: 1,
  suppressions: [{ file: 'a.js', rule, stem: stemFor(rule, 'a.js', line), evidence: 'static', needs: ['types'] }],
});

test('an entry and comments for a rule that has passed its finding on still hide it, and are not called stale', () => {
  const line = 'await fetch(url);';
  const { json, read } = project({
    'a.js': around(line),
    'b.js': around(`${line} // abortlint-disable-line no-signal-gap`),
    'c.js': around(`${line} // eslint-disable-line abortlint/no-signal-gap`),
    'abortlint-suppressions.json': baselineOf('no-signal-gap', line),
  });
  const before = read('abortlint-suppressions.json');
  expect(json('--prune-suppressions')).toMatchObject({
    places: [],
    summary: { suppressed: 1 },
    stderr: 'abortlint: note: Removed 0 fixed findings from abortlint-suppressions.json.\n',
  });
  expect(read('abortlint-suppressions.json')).toBe(before);
});

test('an entry for a line of Shift JIS that was read as Windows-1252 still hides it', () => {
  const line = 'await fetch(url); // 設定を読み込む';
  const bytes = iconv.encode(around(line), 'Shift_JIS');
  const { json } = project({
    'a.js': bytes,
    'b.js': bytes,
    'abortlint-suppressions.json': baselineOf('forward-signal', iconv.encode(line, 'Shift_JIS').toString('latin1')),
  });
  expect(json('--no-types').findings).toMatchObject([
    { file: 'b.js', excerpt: { lines: around(line).trim().split('\n') } },
  ]);
});

test('after --suppress-all ESLint passes, even on what only the callers show to be harmless, until that does harm', () => {
  const caller = (signal: string) =>
    `import { wait } from './wait.js';\nexport const start = (job, signal) => wait(job, ${signal});\n`;
  const { abortlint, json, read, root, at, write } = project({
    'package.json': { private: true, type: 'module' },
    'eslint.config.js': "// import abortlint from 'abortlint/eslint-plugin';",
    'a.js': around('await fetch(url);'),
    'wait.js': leak(),
    'main.js': caller('AbortSignal.timeout(1000)'),
  });
  const linted = () =>
    ['a.js', 'wait.js'].flatMap((file) =>
      new Linter({ cwd: root }).verify(read(file), plugin.configs.recommended, at(file)),
    );
  expect(linted()).toHaveLength(2);
  abortlint('--suppress-all');
  expect(linted()).toEqual([]);
  write({ 'main.js': caller('signal') });
  expect(json().places).toEqual(['wait.js:3']);
});
