import { expect, test, type TestContext } from 'vitest';
import { project } from '../project.js';
import {
  COMMON,
  commonTests,
  CONCURRENT,
  concurrentTests,
  expectOutcomes,
  fromJestJson,
  subject,
  WORK_WARNING,
} from './suite.js';

const imports = `import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { acceptLeaks, findLeaks } from 'abortlint/runtime';
import { delay, hold, ignore, subscribe } from './subject.cjs';`;

const ownTests = `
it('leaks under fake timers', ({ onTestFinished }) => { vi.useFakeTimers(); subscribe(signal); });
it('passes under them', () => { hold(10, signal); });
it('leaks on every retry', { retry: 1 }, () => { vi.useRealTimers(); subscribe(signal); });
let attempts = 0;
it('passes on its second attempt', { retry: 1 }, () => { if (attempts++ === 0) throw subscribe(signal); });
it('skips midway', ({ skip }) => { subscribe(signal); skip(); });
it.fails('passes by failing as expected', () => { throw subscribe(signal); });
it("passes on its context's signal", (context) => subscribe(context.signal));
it('passes by onTestFinished', ({ onTestFinished }) => {
  signal.addEventListener('abort', delay);
  onTestFinished(() => signal.removeEventListener('abort', delay));
});
const withPool = it.extend({ size: async ({}, use) => use(2) }).extend({
  pool: [async ({}, use) => { await delay(1); subscribe(signal); await use('pool'); }, { scope: 'file' }],
  lease: async ({ pool, size }, use) => { subscribe(signal); await use(pool + size); },
});
withPool('passes as the first to use a fixture of the file', ({ pool }) => expect(pool).toBe('pool'));
withPool('leaks in a fixture of its own', ({ lease }) => expect(lease).toBe('pool2'));
it('passes the matchers', async () => {
  await expect((given) => hold(1, given)).toHaveNoLeaks();
  await expect(() => {}).not.toBeAbortable();
});
`;
const OWN = 11;

const domTests = `
it('passes with a signal given to an element', () => document.body.addEventListener('click', () => {}, { signal }));
it('passes with a timeout', () => AbortSignal.any([signal, AbortSignal.timeout(1e5)]).addEventListener('abort', () => {}, { once: true }));
`;

async function vitest(context: TestContext, files: Record<string, string | object>, options: object = {}) {
  const config = { test: { setupFiles: ['abortlint/vitest'], ...options }, cacheDir: '.cache' };
  const all = { ...files, 'subject.cjs': subject, 'vitest.config.mjs': `export default ${JSON.stringify(config)}` };
  const folder = project(all, ['vitest'], context);
  const result = await folder.node(
    'node_modules/vitest/vitest.mjs',
    'run',
    '--reporter=json',
    '--reporter=default',
    '--outputFile=out',
  );
  return { ...result, outcomes: fromJestJson(folder.read('out')) };
}

/** Vitest 2 and 3 have no `aroundEach`. They cannot be installed beside 4, so it is hidden from the adapter here. */
const asOlder = `import * as vitest from 'vitest';
  import { setUpVitest } from './node_modules/abortlint/dist/runtime-tracker/runners/vitest-node.js';
  const { aroundEach, ...older } = vitest;
  await setUpVitest(older, (name) => import(name));`;

test.concurrent.for([
  ['the forks pool', { pool: 'forks' }],
  ['the threads pool', { pool: 'threads' }],
  ['with no aroundEach', { setupFiles: ['./older.mjs'] }],
] as const)('%s', async ([, options], context) => {
  const suite = imports + commonTests + concurrentTests('it.concurrent') + ownTests;
  const { outcomes, stderr } = await vitest(context, { 'a.test.js': suite, 'older.mjs': asOlder }, options);
  expectOutcomes(outcomes, COMMON + CONCURRENT + OWN);
  expect(stderr.match(/^abortlint .*/gm)).toEqual(['abortlint warning: subject.cjs:2:10 (latent)', WORK_WARNING]);
});

test.concurrent.for(['jsdom', 'happy-dom'])('%s', async (environment, context) => {
  const { outcomes } = await vitest(context, { 'a.test.js': imports + commonTests + domTests }, { environment });
  expectOutcomes(outcomes, COMMON + 2);
});

test.concurrent('a fixture of the worker, made with the builder, belongs to no test', async (context) => {
  const suite = `${imports}
    const { signal } = (globalThis.shutdown = new AbortController());
    const test = it
      .extend('label', { scope: 'worker' }, () => 'pool')
      .extend('pool', { scope: 'worker' }, async ({ label }, { onCleanup }) => {
        onCleanup(() => {});
        await delay(1, subscribe(signal));
        return label;
      });
    test('passes', ({ pool }) => expect(pool).toBe('pool'));
    test('leaks', ({ pool }) => subscribe(signal));`;
  expectOutcomes((await vitest(context, { 'a.test.js': suite })).outcomes, 2);
});

test.concurrent('TypeScript lines and settings, in files that share a worker', async (context) => {
  const suite = `import { it } from 'vitest';
    import { subscribe } from './subject.cjs';
    interface Erased {
      lines: number;
    }
    const { signal } = new AbortController();
    function pool(): void { signal.addEventListener('abort', () => {}); }
    it('typed', (): void => signal.addEventListener('abort', () => {}));
    it('accepted', () => pool());
    it('latent', () => subscribe(new AbortController().signal));`;
  const abortlint = { accept: [{ function: 'pool' }], failOnLatent: true };
  const files = { 'a.test.ts': suite, 'b.test.ts': suite, 'package.json': { abortlint } };
  const { outcomes, stderr } = await vitest(context, files, { isolate: false, maxWorkers: 1 });
  const places = outcomes.map(({ failure }) => /\w+\.(\w+:\d+):\d+ (\(\w+\))/.exec(failure)?.slice(1).join(' '));
  expect(places).toEqual([...Array(2)].flatMap(() => ['ts:8 (leaked)', undefined, 'cjs:2 (latent)']));
  expect(outcomes[0].failure).toMatch(/Signal made at [ab]\.test\.ts:6:/);
  // The code frame points at the line that leaks.
  expect(stderr).toMatch(/ 8\| +it\('typed'.*\n +\| +\^/);
});

test.concurrent('a Vitest that is too old is refused', async (context) => {
  const old = {
    'node_modules/vitest/package.json': { version: '1.6.1', type: 'module', main: 'index.js' },
    'node_modules/vitest/index.js': 'export const expect = {};',
    'setup.mjs': "import 'abortlint/vitest';",
  };
  const { stderr } = await project(old, [], context).node('setup.mjs');
  expect(stderr).toContain('abortlint/vitest needs Vitest 2.1 or later, but this is Vitest 1.6.1.');
});
