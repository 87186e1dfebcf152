import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scratch, type Files } from '../../cli/scratch.js';

const cli = fileURLToPath(new URL('../../../dist/cli/bin.js', import.meta.url));
const compilerOptions = {
  strict: true,
  allowJs: true,
  module: 'preserve',
  lib: ['es2023', 'dom'],
  types: [],
  paths: { '@/*': ['./lib/*'] },
};

function check(files: Files, ...flags: string[]) {
  const { root } = scratch({ 'tsconfig.json': { compilerOptions }, ...files });
  const command = [cli, '--rule', 'no-signal-gap', '--format', 'json', ...flags];
  const { stdout, stderr } = spawnSync(process.execPath, command, { cwd: root, encoding: 'utf8' });
  expect(stderr).toBe('');
  return JSON.parse(stdout).findings;
}

const lines = (...text: string[]) => text.join('\n');
const places = (findings) => findings.map(({ file, line }) => `${file}:${line}`);

const catalogue = {
  'lib/http.ts': 'export const download = async (path: string) => (await fetch(path)).text();',
  'lib/books.ts': lines(
    "import { download } from './http';",
    'export class Books {',
    '  async title(id: number) { return (await this.#record(id)).trim(); }',
    '  #record(id: number) { return download(`/books/${id}`); }',
    '}',
  ),
  'lib/index.ts': "export { Books as Catalogue } from './books';",
  'main.ts': lines(
    "import { Catalogue } from '@/index';",
    'export async function show(books: Catalogue, options: { signal?: AbortSignal }) {',
    '  console.log(await books.title(1));',
    '}',
  ),
};

test('lists the chain through re-exports, paths and methods, each link with its place', () => {
  expect(check(catalogue)).toMatchObject([
    {
      severity: 'warning',
      file: 'main.ts',
      line: 3,
      column: 21,
      message:
        '`books.title` has no parameter for `options.signal`, so an abort does not reach `fetch`: books.title → this.#record (lib/books.ts:3) → download (lib/books.ts:4) → fetch (lib/http.ts:1). Add a parameter for the signal, and pass it down.',
      related: [
        { file: 'lib/books.ts', line: 3, column: 43, message: '`this.#record` has no parameter for it either.' },
        { file: 'lib/books.ts', line: 4, column: 32, message: '`download` has no parameter for it either.' },
        { file: 'lib/http.ts', line: 1, column: 56, message: '`fetch` could take the signal.' },
      ],
    },
  ]);
});

test('gives every function of a circle its answer, wherever the circle is entered', () => {
  const findings = check({
    'main.ts': lines(
      'async function first(n: number): Promise<unknown> { await second(n); return leave(); }',
      'async function second(n: number): Promise<unknown> { return n && first(n - 1); }',
      "const leave = () => fetch('/');",
      'async function ping(): Promise<void> { await pong(); }',
      'async function pong(): Promise<void> { await ping(); }',
      'export async function run(signal: AbortSignal) {',
      '  await first(1);',
      '  await second(1);',
      '  await ping();',
      '}',
    ),
  });
  expect(findings.map(({ line, related }) => [line, places(related)])).toEqual([
    [7, ['main.ts:1', 'main.ts:3']],
    [8, ['main.ts:2', 'main.ts:1', 'main.ts:3']],
  ]);
});

test('holds the exemptions of forwarding at every link', () => {
  const exempt = {
    optedOut: "await fetch('/', { signal: null });",
    ownSignal: "await fetch('/', { signal: shutdown.signal });",
    cleanUp: 'try { tick(); } finally { await get(); }',
    dropped: 'void get();',
    inTimer: 'setTimeout(async () => { await get(); });',
    cached: 'return (pending ??= get());',
    raced: 'await race(get(), shutdown.signal);',
    write: "await writeFile('a');",
    teardown: 'await closeSession();',
  };
  const names = Object.keys(exempt);
  const findings = check({
    'lib/work.ts': lines(
      'declare function tick(): void;',
      'declare function race(work: Promise<unknown>, signal: AbortSignal): Promise<void>;',
      'declare function writeFile(path: string, options?: { signal?: AbortSignal }): Promise<void>;',
      'const shutdown = new AbortController();',
      'let pending: Promise<Response> | undefined;',
      "export const get = () => fetch('/');",
      'const closeSession = () => get();',
      "export const takesOne = (signal?: AbortSignal) => fetch('/', { signal });",
      'export const forgetsIt = () => takesOne();',

      'export class Page { static async first(signal: AbortSignal) { return new Page(); } next() { return get(); } }',
      ...Object.entries(exempt).map(([name, body]) => `export async function ${name}() { ${body} }`),
    ),
    'main.ts': lines(
      "import * as work from './lib/work';",
      'export async function run(signal: AbortSignal) {',
      '  await work.forgetsIt();',
      '  await work.takesOne();',
      '  void work.get();',
      '  const page = await work.Page.first(signal); await page.next();',
      '  await Promise.race([work.get(), new Promise((_, reject) => (signal.onabort = reject))]);',
      '  try { signal.throwIfAborted(); } catch { await work.get(); }',
      ...names.map((name) => `  await work.${name}();`),
      '}',
    ),
  });
  expect(places(findings)).toEqual(['main.ts:3']);
});

test('leaves to forward-signal a JavaScript function of another file that has a place for the signal', () => {
  const files = {
    'lib/http.js': 'export const get = (path, { signal } = {}) => fetch(path, { signal });',
    'main.js': "import { get } from './lib/http.js';\nexport const run = (signal) => get('/');",
  };
  expect(check(files, '--rule', 'forward-signal')).toMatchObject([
    { rule: 'forward-signal', file: 'main.js', line: 2 },
  ]);
});

test("ends a chain at a known API of the user's", () => {
  const files = {
    'main.ts': lines(
      'declare const pool: any;',
      'const borrow = () => pool.acquire();',
      'export const run = (signal: AbortSignal) => borrow();',
    ),
  };
  const knownApis = [{ kind: 'takes-signal', module: '*', name: 'pool.acquire', argument: 0 }];
  expect(check(files)).toEqual([]);
  expect(places(check({ ...files, 'package.json': { abortlint: { knownApis } } }))).toEqual(['main.ts:3']);
});

test('follows a chain of thousands of functions, and lists its start and its end', () => {
  const depth = 5000;
  const steps = Array.from(
    { length: depth },
    (_, index) => `async function step${index}() { await step${index + 1}(); }`,
  );
  const [finding] = check(
    {
      'main.ts': lines(
        ...steps,
        `async function step${depth}() { await fetch('/'); }`,
        'export const run = (signal: AbortSignal) => step0();',
      ),
    },
    '--include-harmless',
  );
  expect(finding.message).toContain('→ step11 (main.ts:11) → … → fetch (main.ts:5001).');
  expect(finding.related).toHaveLength(12);
});

/** Checks one file, and expects a finding on each line that ends in `// gap`. */
function expectGaps(...text: string[]) {
  const findings = check({ 'main.ts': lines(...text) });
  expect(findings.map(({ line }) => line)).toEqual(
    text.flatMap((line, index) => (line.endsWith('// gap') ? index + 1 : [])),
  );
  return findings;
}

test('ends only at slow work, and shows the slowest end', () => {
  const findings = expectGaps(
    'declare function readFile(path: string, options?: { signal?: AbortSignal }): Promise<string>;',
    'declare function ask(options?: { signal?: AbortSignal }): Promise<string>;',
    'const nap = (ms: number) => new Promise((wake) => setTimeout(wake, ms));',
    "const settings = () => readFile('settings.json');",
    "const ping = () => fetch('/ping', { signal: AbortSignal.timeout(2000) });",
    'async function blink() { console.log(1); await nap(20); await nap(30); }',
    'async function settle() { await nap(20); await nap(3000); }',
    "async function both() { await ask(); await fetch('/slow'); }",
    'async function again<T>(step: () => Promise<T>) { for (;;) try { return await step(); } catch { await nap(2000); } }',
    'export async function run(signal: AbortSignal) {',
    '  await settings(); await ping(); await blink();',
    '  await settle(); // gap',
    '  await both(); // gap',
    "  await again(() => fetch('/x', { signal })); // gap",
    '}',
  );
  expect(findings[1].message).toContain('does not reach `fetch`');
});

test('follows no branch that the arguments rule out, no closure that is only made, and no shared value', () => {
  expectGaps(
    'enum Where { Here, There }',
    'async function open(from?: string) { if (!from) return; await fetch(from); }',
    'const reopen = (from?: string) => open(from);',
    "async function post(note: { where: Where }) { switch (note.where) { case Where.Here: break; case Where.There: await fetch('/'); } }",
    "async function sync({ remote = false } = {}) { if (remote) await fetch('/'); }",
    "function client() { return { get: () => fetch('/') }; }",
    "const saveDraft = () => fetch('/drafts', { method: 'PUT' });",
    'const known = new Map<string, Response>();',
    'async function lookUp(key: string) { const hit = known.get(key); if (hit) return hit; known.set(key, await fetch(key)); }',
    'export async function run(signal: AbortSignal) {',
    "  await reopen(); await post({ where: Where.Here }); await sync({}); await lookUp('a'); await saveDraft();",
    "  await reopen('/saved'); // gap",
    '  await post({ where: Where.There }); // gap',
    '  await sync({ remote: true }); // gap',
    '  return client();',
    '}',
  );
});

test("starts from a field's signal, and goes through an interface with one implementation", () => {
  expectGaps(
    'interface Store { load(): Promise<Response> }',
    "export class Remote implements Store { load() { return fetch('/'); } }",
    'export class Screen {',
    '  #closing = new AbortController();',
    '  async show(store: Store) {',
    '    this.#closing.signal.throwIfAborted();',
    '    await store.load(); // gap',
    '  }',
    '  close() { this.#closing.abort(); }',
    '}',
  );
});

test('ends at work that later callers share, at a new token, and at a question to a command', () => {
  const findings = check({
    'node.d.ts': "declare module 'node:child_process' { export function spawn(name: string, args: string[]): unknown }",
    'main.ts': lines(
      "import { spawn } from 'node:child_process';",
      'declare function shelfOf(name: string): { loading?: Promise<Response> };',
      "async function stock(name: string) { const shelf = shelfOf(name); shelf.loading = fetch('/'); await shelf.loading; }",
      "async function own() { const job: { loading?: unknown } = {}; job.loading = fetch('/'); await job.loading; }",
      "const refreshAccessToken = () => fetch('/token');",
      "const look = () => new Promise(() => { spawn('git', ['--version']); });",
      "const pull = () => new Promise(() => { spawn('git', ['pull']); });",
      'export async function run(signal: AbortSignal) {',
      "  await stock('a'); await refreshAccessToken(); await look();",
      '  await own();',
      '  await pull();',
      '}',
    ),
  });
  expect(places(findings)).toEqual(['main.ts:10', 'main.ts:11']);
});

test('does not count on a branch that constant arguments decide, or go through a write or a probe', () => {
  expectGaps(
    "async function obey(command: string) { command = command.trim(); if (command.startsWith('pull ')) await fetch('/'); }",
    "const shell = (words: string[]) => fetch('/run', { body: words.join(' ') });",
    "const writeNote = () => fetch('/notes', { method: 'PUT' });",
    'export async function run(typed: string, signal: AbortSignal) {',
    "  await obey('clear'); await shell(['rg', '--version']); await writeNote();",
    '  await obey(typed); // gap',
    "  await shell(['rg', 'needle']); // gap",
    '}',
  );
});
