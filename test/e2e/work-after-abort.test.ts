// What the command line makes of work that a test leaves running after an abort.
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { project } from './abortlint.js';

const adapter = fileURLToPath(new URL('../../dist/runtime-tracker/runners/node-test.js', import.meta.url));

const files = {
  'package.json': { type: 'module' },
  'sleep.js': `import { setTimeout } from 'node:timers/promises';
export async function pause(signal) {
  signal.throwIfAborted();
  await setTimeout(1500);
}`,
  'jobs.js': `export const start = () => void setTimeout(() => {}, 1500);
// abortlint-disable-next-line work-after-abort -- meant to go on
export const flush = () => void setTimeout(() => {}, 1500);`,
  'quiet/package.json': { type: 'module', abortlint: { rules: { 'work-after-abort': 'off' } } },
  'quiet/jobs.js': 'export const tidy = () => void setTimeout(() => {}, 1500);',
  'all.js': `import { once } from 'node:events';
import { flush, start } from './jobs.js';
import { tidy } from './quiet/jobs.js';
import { pause } from './sleep.js';
export function all(signal) {
  for (const job of [pause, start, flush, tidy]) job(signal);
  return once(signal, 'abort');
}`,
  'all.test.js': `import test from 'node:test';
import { all } from './all.js';
test('stops', async () => {
  const controller = new AbortController();
  const done = all(controller.signal);
  controller.abort();
  await done;
});`,
};

test('it is a warning that joins the rule on its line, heeds comments and settings, and can be recorded', () => {
  const { abortlint, json, read } = project(files);
  const command = [process.execPath, '--require', adapter, 'all.test.js'];
  const { status, stderr } = abortlint('run', '--no-types', '-f', 'json', '-o', 'seen.json', '--', ...command);
  expect(status, stderr).toBe(0);
  expect(JSON.parse(read('seen.json')).findings).toMatchObject([
    { file: 'jobs.js', line: 1, rule: 'work-after-abort', severity: 'warning', evidence: 'runtime' },
    { file: 'sleep.js', line: 4, rule: 'forward-signal', severity: 'warning', evidence: 'both' },
  ]);
  abortlint('report', 'seen.json', '--suppress-all');
  expect(json('report', 'seen.json')).toMatchObject({ places: [], summary: { suppressed: 2 } });
});

test('explain prints its section of the manual', () => {
  expect(project({}).abortlint('explain', 'work-after-abort').stdout).toMatch(
    /^# work-after-abort\n\n## Work that goes on\n/,
  );
});
