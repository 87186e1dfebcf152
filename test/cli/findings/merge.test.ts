import { expect, test } from 'vitest';
import type { Finding } from '../../../cli/findings/finding.js';
import { explainFindings, mergeFindings } from '../../../cli/findings/merge.js';
import { findingsIn, leak, read, reportOf, seen } from '../samples.js';

const brief = (findings: Finding[]) =>
  findings.map(({ line, column, evidence, severity, message, runtime }) =>
    [`${line}:${column}`, evidence, severity, message, runtime?.count].join(' ').trim(),
  );
const inLeak = (...drafts: Parameters<typeof read>[0][]) =>
  findingsIn(leak(), ...(drafts as ReturnType<typeof read>[]));

test('what is read and what is seen make one finding, in whatever order they come', () => {
  const all = [
    inLeak(seen({}, { tasks: ['a'] })),
    inLeak(read()),
    inLeak(seen({}, { count: 5, tasks: ['b', 'a'] })),
    inLeak(read()),
  ].flat();
  for (const findings of [all, all.toReversed()]) {
    expect(brief(mergeFindings(findings))).toEqual(['3:3 both error Read. 15']);
    expect(mergeFindings(findings)[0].runtime!.tasks.toSorted()).toEqual(['a', 'b']);
  }
});

test('a merge of merges is the same as one merge', () => {
  const shard = mergeFindings([...inLeak(read()), ...inLeak(seen())]);
  expect(brief(mergeFindings([...shard, ...shard, ...inLeak(read())]))).toEqual(['3:3 both error Read. 20']);
});

test('another rule, file or fault on the line stays apart', () => {
  const findings = inLeak(
    read(),
    read({ message: 'Also.' }),
    read({ rule: 'check-aborted-first' }),
    seen({ file: 'b.js' }),
  );
  expect(mergeFindings([...findings, ...findings])).toHaveLength(4);
});

test("a stack's frame finds the call that spans its line, and the right one of two on a line", () => {
  const text = 'signal\n  .addEventListener(); b.addEventListener(); c.addEventListener();';
  const calls = findingsIn(
    text,
    read({ line: 1, column: 1, endLine: 2 }),
    read({ line: 2, column: 24 }),
    read({ line: 2, column: 46 }),
  );
  const frames = [seen({ line: 2, column: 4 }), seen({ line: 2, column: 48 }, { count: 7 })].flatMap((each) =>
    findingsIn(text, each),
  );
  expect(brief(mergeFindings([...calls, ...frames]))).toEqual([
    '1:1 both error Read. 10',
    '2:24 static error Read.',
    '2:46 both error Read. 7',
  ]);
});

test('a line is recognised in a checkout that has it elsewhere, and another in its place', () => {
  const other = leak('b').replace('cancel', 'stop');
  const here = findingsIn(leak() + other, read(), read({ line: 8 }));
  const there = findingsIn(`\n\n\n\n\n${leak()}`, seen({ line: 8 }));
  expect(brief(mergeFindings([...here, ...there]))).toEqual(['3:3 both error Read. 10', '8:3 static error Read.']);
});

test('the graver verdict stands for two runs', () => {
  const latent = inLeak(seen({ severity: 'warning', message: 'Latent.' }, { verdict: 'latent', count: 99 }));
  const [merged] = mergeFindings([...latent, ...inLeak(seen({}, { verdict: 'leaked' }))]);
  expect(merged).toMatchObject({ severity: 'error', message: 'Seen.', runtime: { verdict: 'leaked', count: 109 } });
});

test("a run takes the explanation of a rule, but not that rule's other findings", () => {
  const explained = explainFindings(inLeak(seen()), inLeak(read(), read({ line: 4 })));
  expect(brief(explained)).toEqual(['3:3 both error Read. 10']);
});

test('a doubtful verdict is an error on a line that the rule flags too, and only there', () => {
  const doubtful = inLeak(seen({ severity: 'warning' }), seen({ severity: 'warning', line: 1 }));
  const merged = mergeFindings([...doubtful, ...inLeak(read({ severity: 'warning' }))]);
  expect(merged.map(({ line, severity }) => `${line} ${severity}`)).toEqual(['3 error', '1 warning']);
});

test('a report puts what was seen first, and tells dependencies from own code', () => {
  const drafts = [read(), read({ rule: 'forward-signal', severity: 'warning' }), seen({ file: 'node_modules/x/a.js' })];
  const { findings, summary } = reportOf(inLeak(...drafts));
  expect(findings.map(({ evidence }) => evidence)).toEqual(['runtime', 'static', 'static']);
  expect(summary).toMatchObject({
    errors: 2,
    warnings: 1,
    ownCode: { errors: 1, warnings: 1 },
    dependencies: { errors: 1, warnings: 0 },
    byRule: { 'no-leaked-listener': { errors: 2, warnings: 0 }, 'forward-signal': { errors: 0, warnings: 1 } },
    byPackage: { x: { errors: 1, warnings: 0 } },
  });
});

test('a harmless finding that a run confirms is harmless no more, and keeps the places of both', () => {
  const at = (message: string) => [{ file: 'a.js', line: 1, column: 1, message }];
  const harmless = inLeak(read({ severity: 'warning', harmless: 'Nothing piles up.', related: at('Ends.') }));
  expect(mergeFindings([...harmless, ...harmless])).toMatchObject([{ harmless: 'Nothing piles up.' }]);
  expect(mergeFindings([...harmless, ...inLeak(seen({ related: at('Calls.') }))])).toMatchObject([
    { harmless: undefined, severity: 'error', related: [{ message: 'Ends.' }, { message: 'Calls.' }] },
  ]);
});

test.each([
  ['on its line', { line: 3 }, [], ['3:3 both warning Read. 1']],
  [
    'on a line that led to it',
    { file: 'sleep.js' },
    ['sleep (sleep.js:3:10)', 'wait (a.js:3:9)'],
    ['3:3 both warning Read. 1'],
  ],
  ['elsewhere', { line: 4 }, ['a.js:4:10'], ['3:3 static warning Read.', '4:10 runtime warning Seen. 1']],
])('work that goes on, and a rule about work %s', (_, place, stack, expected) => {
  const work = seen(
    { rule: 'work-after-abort', severity: 'warning', ...place },
    { verdict: 'running', count: 1, stack },
  );
  const gap = read({ rule: 'no-signal-gap', severity: 'warning' });
  expect(brief(mergeFindings([...inLeak(work), ...inLeak(gap)]))).toEqual(expected);
  expect(mergeFindings([...inLeak(work), ...inLeak(read())])).toHaveLength(2);
});
