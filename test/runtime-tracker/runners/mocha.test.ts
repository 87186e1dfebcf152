import { expect, test } from 'vitest';
import { project } from '../project.js';
import { COMMON, commonTests, expectOutcomes, requires, subject, WORK_WARNING, type Outcome } from './suite.js';

const ownTests = `
const last = () => {};
afterEach(() => signal.removeEventListener('abort', last));
describe('in Mocha', () => {
  it('passes by the time a root afterEach has run', () => signal.addEventListener('abort', last));
  it('skips midway', function () { subscribe(signal); this.skip(); });
  let attempts = 0;
  it('passes on its second attempt', function () { this.retries(1); if (attempts++ === 0) { subscribe(signal); throw new Error(); } });
});
describe('with done called from elsewhere', () => {
  let waiting, timer;
  before(() => { timer = setInterval(() => waiting?.(waiting = undefined), 1); });
  after(() => clearInterval(timer));
  beforeEach((done) => { waiting = done; });
  it('leaks all the same', () => subscribe(signal));
});
`;

type Listed = { title: string; err: { message?: string } }[];

test.concurrent.for([['in one process'], ['in parallel', '--parallel', '--jobs=2']])(
  '%s',
  async ([, ...flags], context) => {
    const folder = project(
      { 'subject.cjs': subject, 'test/a.cjs': (requires + commonTests + ownTests).replace('./', '../') },
      ['mocha'],
      context,
    );
    const reporter = ['--reporter=json', '--reporter-option=output=out', '--timeout=0'];
    const args = ['node_modules/mocha/bin/mocha.js', '--require=abortlint/mocha', ...reporter, ...flags];
    // Mocha is only linked into the project, so it would not look there for the adapter.
    const { status, stderr } = await folder.start(args, { NODE_PATH: folder.at('node_modules') }).ended;
    const { passes, pending, failures }: Record<string, Listed> = JSON.parse(folder.read('out'));
    const as = (state: Outcome['state'], listed: Listed) =>
      listed.map(({ title, err }) => [title, { title, state, failure: err.message ?? '' }] as const);
    // Mocha has announced a pass by the time afterEach runs, so it lists a leaking test twice.
    const outcomes = new Map([...as('passed', passes), ...as('skipped', pending), ...as('failed', failures)]);
    expectOutcomes([...outcomes.values()], COMMON + 4);
    expect(stderr).toContain('subject.cjs:2:10 (latent)');
    expect(stderr).toContain(WORK_WARNING);
    expect(status).toBe(failures.length);
  },
);

test.concurrent('a Mocha with no root hooks is refused', async (context) => {
  const folder = project({ 'node_modules/mocha/package.json': { version: '7.2.0' } }, [], context);
  const { stderr } = await folder.node('--require', 'abortlint/mocha', '--eval', '');
  expect(stderr).toContain('abortlint/mocha needs Mocha 8 or later, but this is Mocha 7.2.0.');
});

test.concurrent('a Mocha whose hooks have changed is refused', async (context) => {
  const program = "require('abortlint/mocha').mochaHooks.beforeAll.call({ test: new (class extends class {} {})() })";
  const { stderr } = await project({}, ['mocha'], context).node('--eval', program);
  expect(stderr).toContain('abortlint/mocha cannot watch tests in this version of Mocha');
});
