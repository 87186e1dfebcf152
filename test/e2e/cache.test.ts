import fs from 'node:fs';
import { expect, test } from 'vitest';
import { leak } from '../cli/samples.js';
import { project } from './abortlint.js';

/** A run that needs no worker has taken everything from the cache. Here, every worker that is asked says so. */
function spied(files: Parameters<typeof project>[0]) {
  const spy = project({
    'spy.cjs':
      "if (process.send) { const { send } = process; process.send = (...all) => (require('fs').appendFileSync(__dirname + '/worked', JSON.stringify(all[0])), send.apply(process, all)); }",
  });
  const folder = project(files, { NODE_OPTIONS: `--require ${JSON.stringify(spy.at('spy.cjs'))}` });
  const check = (...args: string[]) => {
    fs.rmSync(spy.at('worked'), { force: true });
    const { places, stderr } = folder.json('--cache', ...args);
    return { places, stderr, worked: fs.existsSync(spy.at('worked')) };
  };
  return { ...folder, check, replies: () => spy.read('worked') };
}

test('with types, a result goes stale with anything that it rests on', () => {
  const { check, write } = spied({
    'tsconfig.json': { compilerOptions: { lib: ['es2022'] }, include: ['src'] },
    'src/page.ts': `import { push } from 'queue';
      import type { Store } from './store';
      export async function show(store: Store, signal: AbortSignal) {
        await push();
        await store.load();
      }`,
    'src/store.ts': 'export interface Store { load(): Promise<unknown> }',
  });
  const first = check('src');
  expect(first).toMatchObject({ places: [], worked: true, stderr: expect.stringContaining('queue') });
  write({ 'notes.md': '', 'src/report.json': '{}' });
  expect(check('src')).toEqual({ ...first, worked: false });

  const remote =
    "import type { Store } from '../src/store';\nexport class Remote implements Store { load() { return fetch('/'); } }";
  const changes = [
    [{ 'node_modules/queue/index.d.ts': 'export function push(signal?: AbortSignal): Promise<void>;' }, [4]],
    [{ 'src/remote.ts': remote }, [4, 5]],
    [{ 'elsewhere/second.ts': remote }, [4]],
    [{ 'package.json': { abortlint: { rules: { 'forward-signal': 'off' } } } }, []],
  ] as const;
  for (const [files, lines] of changes) {
    write(files);
    expect(check('src').places).toEqual(lines.map((line) => `src/page.ts:${line}`));
  }
});

test('without types each file is kept on its own, and other flags do not get its result', () => {
  const { check, write, read } = spied({ 'a.js': leak(), 'b.js': '' });
  check('--no-types');
  write({ 'b.js': `/* eslint-disable */${leak()}` });
  expect(check('--no-types', 'a.js')).toMatchObject({ places: ['a.js:3'], worked: false });
  expect(check('--no-types')).toMatchObject({ places: ['a.js:3'], worked: true });
  expect(check('--no-types', '--no-inline-config').places).toEqual(['a.js:3', 'b.js:3']);
  expect(check('--no-types', '--no-inline-config', '--rule', 'forward-signal').places).toEqual([]);

  check('--no-types');
  write({ '.abortlintcache': read('.abortlintcache').replace('"line":3', '"line":4') });
  expect(check('--no-types')).toEqual({ places: ['a.js:3'], stderr: '', worked: true });
});

test('a file that is no cache is not written over', () => {
  const { check, read } = spied({ 'a.js': leak() });
  expect(check('--no-types', '--cache-location', 'a.js')).toMatchObject({
    places: ['a.js:3'],
    stderr: expect.stringContaining('not a cache'),
  });
  expect(read('a.js')).toBe(leak());
});

test('a leak is harmless while every caller makes its own signal, until a caller in another package does not', () => {
  const { json, write } = project({
    'package.json': { private: true, workspaces: ['*'] },
    'lib/package.json': { name: 'lib', private: true, main: 'dist/index.js' },
    'lib/index.js': leak(),
    'app/package.json': { name: 'app' },
    'app/a.js': "import { wait } from 'lib';\nexport const once = (job) => wait(job, new AbortController().signal);",
  });
  const before = json('--cache', 'lib');
  expect(before.findings).toEqual([]);
  write({
    'app/b.js':
      "import { wait } from 'lib';\nconst { signal } = new AbortController();\nexport const f = (job) => wait(job, signal);",
  });
  const [after] = json('--cache', 'lib').findings;
  expect([after.severity, after.fingerprint]).toEqual(['error', before.harmless[0].fingerprint]);
  expect(after.related).toContainEqual(expect.objectContaining({ file: 'app/b.js' }));
});

test.each([[[]], [['--no-types']]])(
  'a result goes stale with the release of a package that it rests on %j',
  (flags) => {
    const { check, write } = spied({
      'package.json': { dependencies: { execa: '^8.0.0' } },
      'src/make.js': "import { execa } from 'execa';\nexport const make = (signal) => execa('make', [], { signal });",
    });
    expect(check(...flags).places).toEqual([]);
    write({ 'package.json': { dependencies: { execa: '^9.0.0' } } });
    expect(check(...flags).places).toEqual(['src/make.js:2']);
  },
);

test('after an edit to a test, only that is checked again', () => {
  const { check, write, replies } = spied({ 'tsconfig.json': {}, 'a.ts': leak(), 'a.test.ts': "import './a';" });
  check();
  write({ 'a.test.ts': "import { wait } from './a';\nwait();" });
  expect(check().places).toEqual(['a.ts:3']);
  expect(new Set(replies().match(/a(\.test)?\.ts\b/g))).toEqual(new Set(['a.test.ts']));
});
