import { expect, test, type TestContext } from 'vitest';
import { project } from '../project.js';
import { COMMON, commonTests, CONCURRENT, concurrentTests, expectOutcomes, fromJestJson, subject } from './suite.js';

const imports = `import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { acceptLeaks, findLeaks } from 'abortlint/runtime';
import { delay, hold, subscribe } from './subject.cjs';`;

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
it('passes the matchers', async () => {
  await expect((given) => hold(1, given)).toHaveNoLeaks();
  await expect(() => {}).not.toBeAbortable();
});
`;
const OWN = 9;

const domTests = `
it('passes with a signal given to an element', () => document.body.addEventListener('click', () => {}, { signal }));
it('passes with a timeout', () => subscribe(AbortSignal.any([signal, AbortSignal.timeout(1e5)])));
`;

async function vitest(context: TestContext, files: Record<string, string | object>, options: object = {}) {
  const config = { test: { setupFiles: ['abortlint/vitest'], ...options }, cacheDir: '.cache' };
  const all = { ...files, 'subject.cjs': subject, 'vitest.config.mjs': `export default ${JSON.stringify(config)}` };
  const folder = project(all, ['vitest'], context);
  const result = await folder.node('node_modules/vitest/vitest.mjs', 'run', '--reporter=json', '--outputFile=out');
  return { ...result, outcomes: fromJestJson(folder.read('out')) };
}

test.concurrent.for(['forks', 'threads'])('the %s pool', async (pool, context) => {
  const suite = imports + commonTests + concurrentTests('it.concurrent') + ownTests;
  const { outcomes, stderr } = await vitest(context, { 'a.test.js': suite }, { pool });
  expectOutcomes(outcomes, COMMON + CONCURRENT + OWN);
  expect(stderr.match(/^abortlint .*/gm)).toEqual(['abortlint warning: subject.cjs:2:10 (latent)']);
});

test.concurrent.for(['jsdom', 'happy-dom'])('%s', async (environment, context) => {
  const { outcomes } = await vitest(context, { 'a.test.js': imports + commonTests + domTests }, { environment });
  expectOutcomes(outcomes, COMMON + 2);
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
  const { outcomes } = await vitest(context, files, { isolate: false, maxWorkers: 1 });
  const places = outcomes.map(({ failure }) => /\w+\.(\w+:\d+):\d+ (\(\w+\))/.exec(failure)?.slice(1).join(' '));
  expect(places).toEqual([...Array(2)].flatMap(() => ['ts:8 (leaked)', undefined, 'cjs:2 (latent)']));
  expect(outcomes[0].failure).toMatch(/Signal made at [ab]\.test\.ts:6:/);
});

test.concurrent('a Vitest with no aroundEach is refused', async (context) => {
  const old = {
    'node_modules/vitest/package.json': { version: '3.2.4', type: 'module', main: 'index.js' },
    'node_modules/vitest/index.js': 'export const expect = {};',
    'setup.mjs': "import 'abortlint/vitest';",
  };
  const { stderr } = await project(old, [], context).node('setup.mjs');
  expect(stderr).toContain('abortlint/vitest needs Vitest 4.1 or later, but this is Vitest 3.2.4.');
});
