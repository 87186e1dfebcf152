// What other files, and the package.json, say against a repair that its own function would allow.
import { describe, expect, test } from 'vitest';
import { repairProject } from '../../../cli/repair/repair-project.js';
import { scratch } from '../scratch.js';
import { repaired, setupIn } from './repaired.js';

const api = `export async function load(url, signal) {
  const response = await fetch(url);
  return await response.json();
}
`;
const caller = (body: string) =>
  `import { load } from './api.js';\nexport async function show(url, signal) {\n  ${body}\n}\n`;

describe('the callers in other files are read, even with no types', () => {
  test.each([
    ['may have no handler (view.js:3)', 'load(url, signal).then(render);'],
    [
      'skip `hide` (view.js:3), which may finish or undo what `spin` (view.js:3) has begun',
      'spin(); await load(url, signal); hide();',
    ],
    [
      'taken for a failure by the error handler at view.js:3',
      "try { await load(url, signal); } catch { alert('Failed'); }",
    ],
    [
      'answers an abort by returning',
      "const rows = await load(url, signal); if (signal.aborted) return 'cancelled'; return rows;",
    ],
    [
      'may test for the error at view.js:3',
      "if (signal.aborted) throw new Error('Login cancelled'); return await load(url, signal);",
    ],
    ['runs after a failure or an abort', 'try { return await work(signal); } finally { await load(url, signal); }'],
    [
      'every round of the loop at view.js:3',
      'while (pool.busy) try { await load(url, signal); } catch (error) { if (!signal.aborted) throw error; }',
    ],
    ['`setTimeout` (view.js:3), which is given it, may not expect that', 'setTimeout(load, 5, url, signal);'],
  ])('%s', async (reason, body) => {
    const { read, notes } = await repaired({ 'api.js': api, 'view.js': caller(body) }, { types: false, only: /api/ });
    expect([read('api.js'), notes]).toEqual([api, [expect.stringContaining(reason)]]);
  });

  test.each([
    'return await load(url, signal);',
    'spin(); try { render(await load(url, signal)); } finally { hide(); }',
    "load(url, signal).then(render).catch((error) => { if (error.name !== 'AbortError') report(error); });",
    // It gives no signal.
    'spin(); await load(url); hide();',
  ])('and %s is no obstacle', async (body) => {
    const { read } = await repaired({ 'api.js': api, 'view.js': caller(body) }, { types: false, only: /api/ });
    expect(read('api.js')).toContain('fetch(url, { signal })');
  });
});

const start = (call: string) =>
  `import { work } from './work.js';\nexport async function run(signal) {\n  signal.throwIfAborted();\n  return await ${call};\n}\n`;

test.each([
  [
    'halves of a transfer',
    "const post = (url) => fetch(url, { method: 'POST' });\nexport async function work() { const debit = await post('/debit'); if (debit.ok) return await post('/credit'); }",
  ],
  [
    'a flag that says it is done',
    "let loaded, rows;\nexport async function work() { if (loaded) return; loaded = true; rows = await (await fetch('/a')).json(); }",
  ],
  [
    'a batch that has left its queue',
    "const queue = [];\nexport async function work() { const batch = queue.splice(0); await fetch('/a', { method: 'POST', body: batch.join() }); }",
  ],
  ['a server action', "'use server';\nexport async function work() { return (await fetch('/a')).json(); }"],
])('no signal is passed into %s', async (_, work) => {
  const { made } = await repaired({ 'run.js': start('work()'), 'work.js': work }, { options: { allowJs: true } });
  expect(made).toEqual([]);
});

const single = async (code: string, manifest = {}) => {
  const { read, notes } = await repaired({ 'a.js': code, 'package.json': manifest }, { types: false });
  return { text: read('a.js'), notes };
};

test.each([
  [
    'every round of the loop at line 9',
    `const nap = (ms, signal) => new Promise((resolve) => {
  const wake = () => { clearTimeout(timer); signal.removeEventListener('abort', wake); resolve(); };
  const timer = setTimeout(wake, ms);
  signal.addEventListener('abort', wake);
});

export async function idle(pool, signal) {
  // The workers end soon after an abort.
  while (pool.busy) await nap(100, signal);
}`,
  ],
  [
    'goes on with its changes',
    "import PQueue from 'p-queue';\nconst writes = new PQueue();\nexport const save = async (store, signal) => await writes.add(() => store.apply());",
  ],
  [
    'which runs `done`',
    'export async function get(url, signal, done) { try { done(null, await fetch(url)); } catch (error) { done(error); } }',
  ],
])('a repair is declined: %s', async (reason, code) => {
  expect(await single(code)).toEqual({ text: code, notes: [expect.stringContaining(reason)] });
});

describe('only what the runtime has is written', () => {
  const fallback =
    "export async function get(url, signal) { try { return await fetch(url); } catch { return 'offline'; } }";
  test.each([
    [{ dependencies: { 'react-native': '0.83.1' } }, 'the signals of react-native lack'],
    [{ engines: { node: '^14.18 || >=16' } }, 'the oldest Node'],
  ])('with %j', async (manifest, reason) => {
    expect(await single(fallback, manifest)).toEqual({ text: fallback, notes: [expect.stringContaining(reason)] });
  });

  test('and a timeout gets its listener only where Node 20 may run it', async () => {
    const code =
      'export async function get(url, signal) {\n  signal.throwIfAborted();\n  return await fetch(url, { signal: AbortSignal.timeout(9000) });\n}';
    expect((await single(code, { engines: { node: '>=20' } })).text).toContain('timeout.addEventListener');
    expect((await single(code, { engines: { node: '>=22 <25' } })).text).toContain(
      'any([signal, AbortSignal.timeout(9000)])',
    );
  });
});

test('a harmless finding is repaired only where it is listed', async () => {
  const { root, at } = scratch({
    'a.js':
      "import { setTimeout } from 'node:timers/promises';\nexport async function rest(signal) { signal.throwIfAborted(); await setTimeout(5); }",
  });
  const made = async (harmless: boolean) => (await repairProject([at('a.js')], setupIn(root, { harmless }))).made;
  expect([await made(false), await made(true)]).toMatchObject([[], [{ kind: 'stops-more' }]]);
});
