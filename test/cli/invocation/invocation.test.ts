import { expect, test } from 'vitest';
import { parseArguments, type CommandRequest } from '../../../cli/invocation/arguments.js';
import { configure } from '../../../cli/invocation/invocation.js';
import { UserError } from '../../../cli/user-error.js';
import { scratch } from '../scratch.js';

const configured = (cwd: string, ...argv: string[]) => configure(parseArguments(argv) as CommandRequest, cwd);

function severities(abortlint: object, ...argv: string[]) {
  const { enabled } = configured(scratch({ 'package.json': { abortlint } }).root, ...argv).rules;
  return Object.fromEntries(Object.entries(enabled).map(([name, { severity }]) => [name, severity]));
}

test('the presets decide which rules run', () => {
  const recommended = {
    'no-leaked-listener': 'error',
    'forward-signal': 'error',
    'no-misused-signal': 'error',
    'check-aborted-first': 'warning',
    'no-signal-gap': 'warning',
  };
  expect(severities({})).toMatchObject(recommended);
  expect(severities({})).not.toHaveProperty('keep-abort-reason');
  expect(severities({}, '--strict')).toMatchObject({ ...recommended, 'keep-abort-reason': 'error' });
});

test('settings change severities, and --rule overrides which rules run', () => {
  const rules = { 'abortlint/no-leaked-listener': 'warn', 'forward-signal': 'off', 'keep-abort-reason': [2] };
  expect(severities({ rules })).toMatchObject({ 'no-leaked-listener': 'warning', 'keep-abort-reason': 'error' });
  expect(severities({ rules }, '--strict')).not.toHaveProperty('forward-signal');
  expect(severities({ rules }, '--rule', 'no-leaked-listener', '--rule', 'abortlint/forward-signal')).toEqual({
    'no-leaked-listener': 'warning',
    'forward-signal': 'error',
  });
});

test("a workspace's package takes the settings of its root", () => {
  const { root, at } = scratch({
    'package.json': '\ufeff{ "abortlint": { "ignore": ["old"] } }',
    'packages/package.json': '{ broken, and nothing to do with us',
    'packages/a/package.json': { devDependencies: { abortlint: '*' } },
  });
  expect(configured(at('packages/a'))).toMatchObject({ settingsFolder: root, settings: { ignore: ['old'] } });
});

test("a package's settings extend those above it, up to the root of the repository", () => {
  const api = (name: string) => ({ kind: 'takes-signal', module: '*', name, argument: 0 });
  const { at } = scratch({
    'package.json': { abortlint: { rules: { 'no-misused-signal': 'off' } } },
    'repo/.git/HEAD': '',
    'repo/package.json': {
      abortlint: {
        rules: { 'forward-signal': ['error', { fileWrites: true }], 'no-signal-gap': 'off' },
        knownApis: [api('outer')],
        accept: [{ file: 'old.js' }],
        failOnLatent: true,
      },
    },
    'repo/a/package.json': { abortlint: { rules: { 'abortlint/forward-signal': 'warn' }, knownApis: [api('inner')] } },
  });
  const { settings } = configured(at('repo/a'));
  expect(settings.rules).toEqual({ 'forward-signal': ['warn', { fileWrites: true }], 'no-signal-gap': 'off' });
  expect(settings).toMatchObject({
    knownApis: [{ name: 'inner' }, { name: 'outer' }],
    accept: [{ file: at('repo/old.js') }],
    failOnLatent: true,
  });
});

test.each([
  [{ abortlint: { ignores: [] } }, 'package.json: abortlint.ignores is not a setting.'],
  [{ abortlint: { rules: { 'forward-singal': 'off' } } }, /abortlint\.rules: .* Did you mean "forward-signal"\?/],
  ['{\n"abortlint": {},\n}', 'package.json:3: Not valid JSON'],
])('wrong settings are named: %j', (manifest, message) => {
  const { root } = scratch({ 'package.json': manifest });
  expect(() => configured(root)).toThrow(UserError);
  expect(() => configured(root)).toThrow(message);
});

test('a check for what only a run can see is refused', () => {
  const { root } = scratch();
  expect(() => configured(root, '--rule', 'work-after-abort')).toThrow('Only a run can see');
  expect(configured(root, 'run', '--rule', 'work-after-abort', 'node').rules.only).toEqual(['work-after-abort']);
});

test('with no settings yet, paths start at the package.json where they would go', () => {
  const { root, at } = scratch({ 'package.json': {}, 'src/a.js': '' });
  expect(configured(at('src')).settingsFolder).toBe(root);
});
