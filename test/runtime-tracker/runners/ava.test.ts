import { expect, test } from 'vitest';
import { project } from '../project.js';
import { expectOutcomes, requires, subject, type Outcome } from './suite.js';

const tests = `const test = require('ava');
${requires}
const { signal } = new AbortController();
const stop = () => {};
test.beforeEach((t) => { t.context.own = new AbortController(); });
test.afterEach((t) => { if (t.title.includes('afterEach has run')) signal.removeEventListener('abort', stop); });
test('leaks among its neighbours', async () => { await delay(10); subscribe(signal); });
test('passes while its neighbour leaks', () => hold(100, signal));
test.serial('leaks on its own', () => subscribe(signal));
test('passes by the time afterEach has run', () => signal.addEventListener('abort', stop));
test('passes by its teardown', (t) => { const f = () => {}; signal.addEventListener('abort', f); t.teardown(() => signal.removeEventListener('abort', f)); });
test('passes with a latent leak on the signal of its hook', (t) => subscribe(t.context.own.signal));
test('passes by accepting its leak', () => { acceptLeaks(); subscribe(signal); });
test.failing('passes by failing as expected', () => { subscribe(signal); throw new Error(); });
test('throws and leaks', () => { subscribe(signal); throw new Error('its own error'); });
`;

test.concurrent.for([true, false])('with workerThreads: %s', async (workerThreads, context) => {
  const ava = { require: ['abortlint/ava'], failWithoutAssertions: false, workerThreads, timeout: '2m' };
  const folder = project({ 'package.json': { ava }, 'subject.cjs': subject, 'test.cjs': tests }, ['ava'], context);
  const { status, stdout, stderr } = await folder.node('node_modules/ava/entrypoints/cli.mjs', '--tap', 'test.cjs');
  const outcomes = [...stdout.matchAll(/^(not )?ok \d+ - (.+)\n((?: .*\n|\n)*)/gm)].map(
    ([, not, title, failure]): Outcome => ({
      title,
      state: not ? 'failed' : 'passed',
      failure: failure.replace(/\s+/g, ' '),
    }),
  );
  expectOutcomes(outcomes, 9);
  expect(stdout + stderr).toContain('subject.cjs:2:10 (latent)');
  expect(status).toBe(1);
});

test.concurrent('outside AVA, it says where it belongs', async (context) => {
  const { stderr } = await project({}, [], context).node('--require', 'abortlint/ava', '--eval', '');
  expect(stderr).toContain("abortlint/ava belongs in AVA's config");
});
