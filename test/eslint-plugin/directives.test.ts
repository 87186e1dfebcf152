import { Linter } from 'eslint';
import { expect, test } from 'vitest';
import plugin from '../../eslint-plugin/index.js';

const lint = (...lines: string[]) =>
  new Linter()
    .verify(`async function load(url, signal) {\n${lines.join('\n')}\n}`, [
      plugin.configs.recommended,
      { linterOptions: { reportUnusedDisableDirectives: 'error' } },
    ])
    .map(({ line }) => line - 1);

const drop = 'await fetch(url);';

test.each([
  [['// abortlint-disable-next-line forward-signal', drop, drop], [3]],
  [['// abortlint-disable-next-line abortlint/forward-signal -- must finish', drop], []],
  [['// abortlint-disable-next-line no-signal-gap, forward-signal', drop], []],
  [['/* abortlint-disable-next-line forward-signal', '   -- a long reason */', drop], []],
  [['// abortlint-disable-next-line', drop], []],
  [['// abortlint-disable-next-line -- forward-signal is not a name here', drop], []],
  [['// abortlint-disable-next-line no-leaked-listener -- forward-signal', drop], [2]],
  [['// abortlint-disable-next-line forward-signal', '', drop], [3]],
  [[`${drop} // abortlint-disable-line forward-signal`, drop], [2]],
  [
    [drop, '/* abortlint-disable forward-signal */', drop, '/* abortlint-enable forward-signal */', drop],
    [1, 5],
  ],
  [['/* abortlint-disable */', drop, '/* abortlint-enable forward-signal */', drop], [4]],
  [['/* abortlint-disable forward-signal */', '/* abortlint-enable no-signal-gap */', drop], []],
  [['// abortlint-disabled', drop], [2]],
  [['"// abortlint-disable-next-line";', drop], [2]],
])('%j leaves the findings on %j', (lines, expected) => {
  expect(lint(...lines)).toEqual(expected);
});

test('a comment that hides nothing in this linter is not reported as unused', () => {
  expect(lint('// abortlint-disable-next-line no-signal-gap', 'await prices();')).toEqual([]);
});

test('no-signal-gap can be turned on in a linter, where it is silent', () => {
  const code = 'const prices = () => fetch("/p"); async function total(signal) { await prices(); }';
  const config = { plugins: { abortlint: plugin }, rules: { 'abortlint/no-signal-gap': 2 } };
  expect(new Linter().verify(code, config)).toEqual([]);
});
