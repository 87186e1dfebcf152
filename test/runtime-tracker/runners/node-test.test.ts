import { expect, test } from 'vitest';
import { project } from '../project.js';
import { COMMON, commonTests, CONCURRENT, concurrentTests, expectOutcomes, requires, subject } from './suite.js';

const imports = `const { afterEach, beforeEach, describe, it } = require('node:test');${requires}`;

const ownTests = `
it('passes by t.after', (t) => {
  signal.addEventListener('abort', delay);
  t.after(() => signal.removeEventListener('abort', delay));
});
it("passes on its context's signal", (t) => subscribe(t.signal));
it('skips midway', (t) => { subscribe(signal); t.skip(); });
it('leaks before done', (t, done) => { subscribe(signal); setImmediate(done); });
it('leaks under fake timers', (t) => { t.mock.timers.enable(); subscribe(signal); });
it('passes under a spy', (t) => { t.mock.method(signal, 'addEventListener'); return hold(1, signal); });
it('parent', async (t) => {
  await t.test('passes as a subtest', () => hold(1, signal));
  await t.test('leaks as a subtest', () => subscribe(signal));
});
`;

const reporter = `module.exports = async function* (events) {
  for await (const { type, data } of events) {
    if (!/^test:(pass|fail)$/.test(type) || data.details.type === 'suite' || data.name === 'parent') continue;
    const state = data.skip ? 'skipped' : type.slice(5) + 'ed';
    yield JSON.stringify({ title: data.name, state, failure: data.details.error?.cause?.message ?? '' }) + '\\n';
  }
};`;

test.concurrent.for([['with --test', '--test'], ['as a program']])('%s', async ([, ...flags], context) => {
  const suite = imports + commonTests + concurrentTests('it', '{ concurrency: true },') + ownTests;
  const folder = project({ 'subject.cjs': subject, 'a.test.cjs': suite, 'reporter.cjs': reporter }, [], context);
  const { status, stdout } = await folder.node(
    '--import=abortlint/node-test',
    '--test-reporter=./reporter.cjs',
    ...flags,
    'a.test.cjs',
  );
  const outcomes = stdout.trim().split('\n');
  expectOutcomes(
    outcomes.map((line) => JSON.parse(line)),
    COMMON + CONCURRENT + 8,
  );
  expect(status).toBe(1);
});

test.concurrent('a process that runs no test, such as one that a test forks, is left as it is', async (context) => {
  const result = await project({}, [], context).node('--import=abortlint/node-test', '--print', '1');
  expect(result).toMatchObject({ status: 0, stdout: '1\n', stderr: '' });
});

test.concurrent('a Node that runs its tests in another way does not pass them unwatched', async (context) => {
  const suite = `const { AsyncResource, createHook } = require('node:async_hooks');
    const { test } = require('node:test');
    createHook({
      init(id, type, trigger, resource) {
        if (type === 'Test') resource.runInAsyncScope = AsyncResource.prototype.runInAsyncScope;
      },
    }).enable();
    test('unwatched', () => {});`;
  const { status, stderr } = await project({ 'a.cjs': suite }, [], context).node(
    '--import=abortlint/node-test',
    'a.cjs',
  );
  expect([status, stderr]).toEqual([1, expect.stringContaining('abortlint/node-test cannot watch tests')]);
});
