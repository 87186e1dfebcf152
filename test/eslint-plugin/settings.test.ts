import { Linter } from 'eslint';
import { expect, test } from 'vitest';
import plugin from '../../eslint-plugin/index.js';
import { parseSettings } from '../../eslint-plugin/settings.js';

const row = { kind: 'takes-signal', module: 'db', name: 'query', argument: 1 };

test('no settings are the defaults', () => {
  expect(parseSettings(undefined, 'here')).toMatchObject({ knownApis: [], ignore: [], accept: [], rules: {} });
});

test.each([
  [{ knownApi: [] }, 'here.knownApi is not a setting.'],
  [{ knownApis: [row, { ...row, name: undefined }] }, 'here.knownApis[1].name is missing.'],
  [{ knownApis: [{ ...row, argument: -1 }] }, 'here.knownApis[0].argument: '],
  [{ knownApis: [{ ...row, kind: 'takes' }] }, 'here.knownApis[0].kind: Expected ("takes-signal" |'],
  [{ knownApis: [{ ...row, kind: 'returns-duty', undo: 'clear' }] }, 'here.knownApis[0].undo: Expected "call"'],
  [{ accept: [{ reason: 'known' }] }, 'here.accept[0]: Expected "file", "package", "function" or "caller".'],
  [[], 'here: Expected an object'],
  ['strict', 'here: Expected Object'],
])('names the fault in %j', (settings, message) => {
  expect(() => parseSettings(settings, 'here')).toThrow(message);
});

test('wrong settings stop ESLint, even on a file with no signal', () => {
  const config = [plugin.configs.recommended, { settings: { abortlint: { knownApis: {} } } }];
  expect(() => new Linter().verify('run();', config)).toThrow('settings.abortlint.knownApis: Expected Array');
});

test('both names of a function that adds a listener mean the same', () => {
  const named = (kind: string) => parseSettings({ knownApis: [{ ...row, kind, undo: 'call' }] }, 'here');
  expect(named('adds-listener')).toEqual(named('returns-duty'));
});
