import { expect, test } from 'vitest';
import { readSettings } from '../../../runtime-tracker/leaks/settings.js';
import '../../../runtime-tracker/node/platform.js';
import { scratch } from '../../cli/scratch.js';

test('come from the nearest package.json that has them', () => {
  const abortlint = { accept: [{ package: 'a', reason: '' }], failOnLatent: true };
  const { root, at } = scratch({
    'package.json': `\uFEFF${JSON.stringify({ abortlint: { ...abortlint, rules: {} } })}`,
    'packages/a/package.json': {},
  });
  expect(readSettings(at('packages/a'))).toEqual({ root, ...abortlint });
});

test('without any, paths start at the nearest package.json', () => {
  const { root, at } = scratch({ 'package.json': {}, 'src/a.js': '' });
  expect(readSettings(at('src'))).toEqual({ root, accept: [], failOnLatent: false });
});

test.for([
  [[], 'abortlint must be an object'],
  [{ accept: {} }, 'abortlint.accept must be a list'],
  [{ accept: ['a.js'] }, 'abortlint.accept[0] must be an object'],
  [{ accept: [{ file: 'a' }, { files: 'a' }] }, 'abortlint.accept[1].files is not a setting'],
  [{ accept: [{ file: 1 }] }, 'abortlint.accept[0].file must be a string'],
  [{ accept: [{ file: '' }] }, 'abortlint.accept[0].file is empty'],
  [{ accept: [{ reason: 'why' }] }, 'abortlint.accept[0] needs "file", "package" or "function"'],
  [{ failOnLatent: 'yes' }, 'abortlint.failOnLatent must be true or false'],
] as const)('%j is refused by name', ([abortlint, message]) => {
  const { root, at } = scratch({ 'package.json': { abortlint } });
  expect(() => readSettings(root)).toThrow(`${at('package.json')}: ${message}`);
});

test('a damaged package.json is named', () => {
  const { root, at } = scratch({ 'package.json': '{' });
  expect(() => readSettings(root)).toThrow(`cannot read its settings from ${at('package.json')}`);
});

test("a package's extend those of its workspace, as far as the root of the repository", () => {
  const { at } = scratch({
    'package.json': { abortlint: { accept: [{ package: 'outside' }] } },
    'repo/.git': '',
    'repo/package.json': { abortlint: { accept: [{ file: 'shared' }], failOnLatent: true } },
    'repo/a/package.json': { abortlint: { accept: [{ file: 'src' }] } },
  });
  const accept = [{ file: 'src' }, { file: at('repo/shared') }];
  expect(readSettings(at('repo/a'))).toEqual({ root: at('repo/a'), accept, failOnLatent: true });
});
