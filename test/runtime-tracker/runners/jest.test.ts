import { expect, test, type TestContext } from 'vitest';
import { project } from '../project.js';
import {
  COMMON,
  commonTests,
  CONCURRENT,
  concurrentTests,
  expectOutcomes,
  fromJestJson,
  requires,
  subject,
  WORK_WARNING,
} from './suite.js';

const ownTests = `
it('leaks before done', (done) => { subscribe(signal); delay(1).then(done); });
it.each([1])('leaks in row %i', () => subscribe(signal));
it.failing('passes by failing as expected', () => { throw subscribe(signal); });
it('leaks as a generator', function* () { yield delay(1); subscribe(signal); });
it('passes as a generator', function* () { expect(yield Promise.resolve(1)).toBe(1); });
it.todo('skips as a todo');
it('leaks under fake timers', () => { jest.useFakeTimers(); subscribe(signal); });
it('passes under them', () => { hold(10, signal); });
`;
const OWN = 8;

const retried = `${requires}
jest.retryTimes(1);
const { signal } = new AbortController();
let attempts = 0;
it('leaks on every retry', () => subscribe(signal));
it('passes on its second attempt', () => { if (attempts++ === 0) throw subscribe(signal); });
`;

async function jest(context: TestContext, testEnvironment: string, files: Record<string, string>) {
  const config = {
    testEnvironment,
    cacheDirectory: '<rootDir>/.cache',
    transformIgnorePatterns: ['node_modules', 'cjs$'],
  };
  const all = { ...files, 'subject.cjs': subject, 'jest.config.json': config };
  const folder = project(all, ['jest', 'jest-environment-jsdom'], context);
  const { stderr } = await folder.node(
    'node_modules/jest/bin/jest.js',
    '--runInBand',
    '--no-watchman',
    '--json',
    '--outputFile=out',
  );
  return { outcomes: fromJestJson(folder.read('out')), stderr };
}

test.concurrent('abortlint/jest', async (context) => {
  const suite = requires + commonTests + concurrentTests('it.concurrent') + ownTests;
  const { outcomes, stderr } = await jest(context, 'abortlint/jest', { 'a.test.js': suite, 'b.test.js': retried });
  expectOutcomes(outcomes, COMMON + CONCURRENT + OWN + 2);
  expect(stderr).toContain('subject.cjs:2:10 (latent)');
  expect(stderr).toContain(WORK_WARNING);
  expect(stderr).toMatch(/> 2 \| +signal\.addEventListener/);
  const line = suite.split('\n').findIndex((text) => text.includes('leaks on a shared signal')) + 1;
  expect(outcomes.find(({ title }) => title === 'leaks on a shared signal')?.failure).toContain(`a.test.js:${line}:`);
});

test.concurrent('abortlint/jest-jsdom', async (context) => {
  const onabort = `it('passes by seeing onabort', async () => {
    expect(await findLeaks((given) => { given.onabort = () => {}; })).toHaveLength(1);
  });`;
  const { outcomes } = await jest(context, 'abortlint/jest-jsdom', { 'a.test.js': requires + commonTests + onabort });
  expectOutcomes(outcomes, COMMON + 1);
});

test.concurrent(
  "an ES module under jsdom is given the browser build, and reaches the adapter's tracker",
  async (context) => {
    const suite = `import { acceptLeaks } from 'abortlint/runtime';
    const { signal } = new AbortController();
    it('passes', () => { acceptLeaks(); signal.addEventListener('abort', () => {}); });`;
    const config = { testEnvironment: 'abortlint/jest-jsdom', transform: {}, cacheDirectory: '<rootDir>/.cache' };
    const folder = project(
      { 'package.json': { type: 'module', jest: config }, 'a.test.js': suite },
      ['jest', 'jest-environment-jsdom'],
      context,
    );
    folder.install('node_modules/abortlint', true);
    await folder.node(
      '--experimental-vm-modules',
      'node_modules/jest/bin/jest.js',
      '--no-watchman',
      '--json',
      '--outputFile=out',
    );
    expectOutcomes(fromJestJson(folder.read('out')), 1);
  },
);

test.concurrent('a wrapped environment keeps its handler, and the assertions need no environment', async (context) => {
  const environment = `const { withAbortlint } = require('abortlint/jest');
    const { TestEnvironment } = require('node:module').createRequire(require.resolve('jest'))('jest-environment-node');
    module.exports = withAbortlint(class extends TestEnvironment {
      handleTestEvent({ name }) { this.global.lastEvent = name; }
    });`;
  const wrapped = `${requires}
    const { signal } = new AbortController();
    it('leaks', () => subscribe(signal));
    it('passes with its handler', () => expect(lastEvent).toBe('test_fn_start'));`;
  const plain = `/** @jest-environment node */
    ${requires}
    it('passes with findLeaks', async () => expect(await findLeaks(subscribe)).toMatchObject([{ line: 2 }]));`;
  const files = { 'environment.cjs': environment, 'a.test.js': wrapped, 'b.test.js': plain, 'c.test.js': plain };
  const { outcomes, stderr } = await jest(context, './environment.cjs', files);
  expectOutcomes(outcomes, 4);
  expect(stderr.match(/^abortlint .*? watched/gm)).toEqual([
    'abortlint warning: The tests in "b.test.js", "c.test.js" are not watched',
  ]);
});

test.concurrent('a test that gets round the adapter fails, and says so', async (context) => {
  const environment = `module.exports = class extends require('abortlint/jest') {
    constructor(...args) {
      super(...args);
      const handle = this.handleTestEvent;
      this.handleTestEvent = (event, state) => (event.name === 'run_start' ? undefined : handle(event, state));
    }
  };`;
  const files = { 'environment.cjs': environment, 'a.test.js': "it('is unwatched', () => {});" };
  const { outcomes } = await jest(context, './environment.cjs', files);
  expect(outcomes[0].failure).toContain('abortlint/jest cannot watch tests in this version of Jest');
});

test.concurrent('abortlint/jest can be imported', async (context) => {
  const program = `import Environment, { withAbortlint } from 'abortlint/jest';
    console.log(typeof withAbortlint(Environment).prototype.getVmContext);`;
  const folder = project({ 'a.mjs': program }, ['jest-environment-node'], context);
  expect(await folder.node('a.mjs')).toMatchObject({ stdout: 'function\n' });
});

test.concurrent.for([
  [
    'jest',
    { 'node_modules/jest-environment-node/package.json': { version: '27.5.1' } },
    'jest-environment-node 28 or later',
  ],
  ['jest-jsdom', {}, 'jest-environment-jsdom, which is not installed'],
] as const)('abortlint/%s says what it lacks', async ([adapter, files, message], context) => {
  const { stderr } = await project(files, [], context).node('--require', `abortlint/${adapter}`, '--eval', '');
  expect(stderr).toContain(`abortlint/${adapter} needs ${message}`);
});
