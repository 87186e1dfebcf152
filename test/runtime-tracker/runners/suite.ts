import { expect } from 'vitest';

/** The code under test. Its leak is on line 2. */
export const subject = `exports.subscribe = function subscribe(signal) {
  signal.addEventListener('abort', () => {});
};
const { setTimeout } = require('node:timers');
exports.delay = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
exports.hold = async (ms, signal) => {
  const stop = () => {};
  signal.addEventListener('abort', stop);
  await exports.delay(ms);
  signal.removeEventListener('abort', stop);
};
exports.ignore = () => setTimeout(() => {}, 1e5);
`;

/** Tests for any runner. The first word of a title says how that test must end. */
export const commonTests = `
const shared = new AbortController();
const { signal } = shared;
subscribe(signal);

describe('plain', () => {
  it('leaks on a shared signal', () => subscribe(shared.signal));
  it('passes after a leak', () => hold(1, signal));
  it('leaks on a derived signal, after an await', async () => { await delay(1); subscribe(AbortSignal.any([signal])); });
  it('passes with a removal just after its end', () => { hold(10, signal); });
  it('passes with a latent leak', () => subscribe(new AbortController().signal));
  it('passes with the signal option', () => {
    const own = new AbortController();
    signal.addEventListener('abort', () => {}, { signal: own.signal });
    own.abort();
  });
  it('passes by accepting its leak', () => { acceptLeaks({ function: 'subscribe' }); subscribe(signal); });
  it('leaks in spite of accepting another', () => { acceptLeaks({ function: 'other' }); subscribe(signal); });
  it('passes when findLeaks has taken the leak', async () => {
    const leaks = await findLeaks(subscribe, { graceMs: 0 });
    if (leaks.length !== 1 || leaks[0].line !== 2) throw new Error(JSON.stringify(leaks));
  });
  it('piles up on a signal that it made', async () => {
    const own = new AbortController();
    for (let n = 0; n < 10; n++) await delay(0, subscribe(own.signal));
  });
  it('passes with nine, and with many that were added at once', async () => {
    const [few, many] = [new AbortController(), new AbortController()];
    for (let n = 0; n < 9; n++) await delay(0, subscribe(few.signal));
    for (let n = 0; n < 30; n++) subscribe(many.signal);
  });
  let timer;
  it('passes with work that outlasts its abort', () => {
    const own = new AbortController();
    timer = ignore(own.signal);
    own.abort();
  });
  it('passes after that', () => clearTimeout(timer));
  it('throws and leaks', () => { subscribe(signal); throw new Error('its own error'); });
  it.skip('skips', () => subscribe(signal));
});

describe('with hooks', () => {
  const stop = () => {};
  const kept = [];
  beforeEach(() => { kept.push(new AbortController()); });
  afterEach(() => signal.removeEventListener('abort', stop));
  it('passes by the time afterEach has run', () => signal.addEventListener('abort', stop));
  it('passes on the signal that beforeEach made', () => kept.at(-1).signal.addEventListener('abort', stop));
});

describe('with a leaking hook', () => {
  beforeEach(() => subscribe(signal));
  it('leaks in beforeEach', () => {});
});
`;

export const requires = `const { acceptLeaks, findLeaks } = require('abortlint/runtime');
const { delay, hold, ignore, subscribe } = require('./subject.cjs');`;

/** More at once than any runner lets run together, each with a signal from its hook. */
export const concurrentTests = (it: string, options = '') => `
describe('side by side', ${options} () => {
  for (let n = 0; n < 4; n++) ${it}('passes while its neighbours leak ' + n, () => hold(50 * n, signal));
  for (let n = 0; n < 2; n++) ${it}('leaks among its neighbours ' + n, async () => { await delay(10); subscribe(signal); });
  ${it}('passes last of all', () => hold(1, signal));
});
`;

export interface Outcome {
  title: string;
  state: 'passed' | 'failed' | 'skipped';
  failure: string;
}

export function expectOutcomes(outcomes: Outcome[], count: number) {
  const summary = ({ state, failure }: Outcome) => {
    if (state !== 'failed') return state === 'passed' ? 'passes' : 'skips';
    if (failure.includes('its own error')) return 'throws';
    if (failure.includes('subject.cjs:2:10 (pile-up)')) return 'piles';
    return failure.includes('subject.cjs:2:10 (leaked)') ? 'leaks' : failure;
  };
  expect(outcomes.map((outcome) => `${summary(outcome)}: ${outcome.title}`)).toEqual(
    outcomes.map(({ title }) => `${title.split(' ')[0]}: ${title}`),
  );
  expect(outcomes).toHaveLength(count);
  for (const { title, failure } of outcomes.filter(({ title }) => title.startsWith('leaks'))) {
    expect(failure).toMatch(new RegExp(`Task: .*${title}`));
    expect(failure).toContain('{ "file": "subject.cjs", "function": "subscribe" }');
  }
}

export const WORK_WARNING = 'abortlint warning: subject.cjs:12:24 (work-after-abort)';
export const COMMON = 18;
export const CONCURRENT = 7;

interface JestReport {
  testResults: { message: string; assertionResults: { title: string; status: string; failureMessages: string[] }[] }[];
}

/** Vitest writes the same JSON as Jest. */
export const fromJestJson = (text: string): Outcome[] =>
  (JSON.parse(text) as JestReport).testResults
    .flatMap(({ assertionResults, message }) =>
      assertionResults.length > 0
        ? assertionResults
        : [{ title: 'file', status: 'failed', failureMessages: [message] }],
    )
    .map(({ title, status, failureMessages }) => ({
      title,
      state: status === 'passed' || status === 'failed' ? status : 'skipped',
      failure: failureMessages.join('\n'),
    }));
