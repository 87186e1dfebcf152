import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { leak } from '../cli/samples.js';
import { project } from './abortlint.js';

const using = (...names: string[]) => ({ devDependencies: Object.fromEntries(names.map((name) => [name, '*'])) });

test('init names the set-up that fits, and writes nothing unasked', () => {
  const { abortlint, root } = project({ 'package.json': using('jest', 'eslint', 'typescript'), 'pnpm-lock.yaml': '' });
  const { status, stdout } = abortlint('init');
  expect(status).toBe(0);
  expect(stdout).toMatch(/pnpm add -D typescript-eslint[^]*ts\.configs\.base[^]*abortlint\/jest[^]*--write/);
  expect(stdout).not.toMatch(/vitest|mocha|oxlint/i);
  expect(fs.readdirSync(root)).toHaveLength(2);
  expect(project({}).abortlint('init')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no package.json'),
  });
});

test('TypeScript is known by its files too, and typescript-eslint is not advised where it cannot be installed', () => {
  const { abortlint, write } = project({ 'package.json': using('eslint'), 'packages/a/main.ts': '' });
  expect(abortlint('init').stdout).toContain('ts.configs.base');
  write({ 'package.json': { devDependencies: { eslint: '*', typescript: '^7.0.2' } } });
  const { stdout } = abortlint('init');
  expect(stdout).toContain('does not work with TypeScript 7');
  expect(stdout).not.toContain('-D typescript-eslint');
});

test('the ESLint config that it writes finds a leak in TypeScript', async () => {
  const { abortlint, root, at, write } = project({ 'package.json': using('eslint', 'typescript'), 'a.ts': leak() });
  abortlint('init', '--write');
  write({ 'node_modules/.keep': '' });
  for (const [name, from] of [
    ['abortlint', '../..'],
    ['typescript-eslint', '../../node_modules/typescript-eslint'],
  ])
    fs.symlinkSync(fileURLToPath(new URL(from!, import.meta.url)), at(`node_modules/${name}`), 'junction');
  const results = await new ESLint({ cwd: root }).lintFiles('.');
  expect(results.flatMap(({ messages }) => messages)).toMatchObject([{ ruleId: 'abortlint/no-leaked-listener' }]);
});

const importLine = "import abortlint from 'abortlint/eslint-plugin';";

test.each([
  [
    'eslint',
    'eslint.config.js',
    "// @ts-check\r\nimport js from 'js';\r\nexport default [\r\n  js.all, // Ours.\r\n];",
    `// @ts-check\r\n${importLine}\r\nimport js from 'js';\r\nexport default [\r\n  js.all, // Ours.\r\n  abortlint.configs.recommended,\r\n];`,
  ],
  [
    'eslint',
    'eslint.config.mjs',
    'const all = ts.config(a, (b));\nexport default all;',
    `${importLine}\nconst all = ts.config(a, (b), abortlint.configs.recommended);\nexport default all;`,
  ],
  [
    'eslint',
    'eslint.config.cjs',
    "'use strict';\nmodule.exports = [];",
    "'use strict';\nconst abortlint = require('abortlint/eslint-plugin');\nmodule.exports = [abortlint.configs.recommended];",
  ],
  [
    'vitest',
    'vitest.config.ts',
    "export default defineConfig({ test: { setupFiles: './s.ts' } });",
    "export default defineConfig({ test: { setupFiles: ['./s.ts', 'abortlint/vitest'] } });",
  ],
  [
    'vitest',
    'vite.config.js',
    'export default { plugins: [] };',
    "export default { plugins: [], test: { setupFiles: ['abortlint/vitest'] } };",
  ],
  [
    'jest',
    'jest.config.js',
    "module.exports = { testEnvironment: 'jsdom' };",
    "module.exports = { testEnvironment: 'abortlint/jest-jsdom' };",
  ],
  [
    'eslint',
    'eslint.config.js',
    'import js from "js"\n\nexport default defineConfig([\n  js.all\n])\n',
    'import abortlint from "abortlint/eslint-plugin"\nimport js from "js"\n\nexport default defineConfig([\n  js.all,\n  abortlint.configs.recommended\n])\n',
  ],
  [
    'vitest',
    'vite.config.ts',
    "import { defineConfig } from 'vite'\n\nexport default defineConfig({\n  plugins: [],\n})\n",
    "/// <reference types=\"vitest/config\" />\nimport { defineConfig } from 'vite'\n\nexport default defineConfig({\n  plugins: [],\n  test: {\n    setupFiles: ['abortlint/vitest'],\n  },\n})\n",
  ],
  [
    'vitest',
    'vite.config.js',
    'export default defineConfig(({ mode }) => {\r\n\treturn {\r\n\t\tbase: "/"\r\n\t};\r\n});',
    'export default defineConfig(({ mode }) => {\r\n\treturn {\r\n\t\tbase: "/",\r\n\t\ttest: {\r\n\t\t\tsetupFiles: ["abortlint/vitest"]\r\n\t\t}\r\n\t};\r\n});',
  ],
  [
    'vitest',
    'vitest.config.ts',
    "export default mergeConfig(vite, defineConfig({ test: { root: '.' } }));",
    "export default mergeConfig(vite, defineConfig({ test: { root: '.', setupFiles: ['abortlint/vitest'] } }));",
  ],
  ['ava', 'ava.config.js', 'export default {};', "export default { require: ['abortlint/ava'] };"],
  ['none', '.gitignore', 'dist\r\n*.log', 'dist\r\n*.log\r\n.abortlintcache\r\n'],
  ['mocha', '.mocharc.json', '{\n\t"spec": "test"\n}', '{\n\t"spec": "test",\n\t"require": ["abortlint/mocha"]\n}'],
])('--write adds to the config of %s, once: %s', (tool, file, before, after) => {
  const { abortlint, read } = project({ 'package.json': using(tool), [file]: before });
  abortlint('init', '--write');
  expect(abortlint('init', '--write').stdout).not.toContain('Done');
  expect(read(file)).toBe(after);
});

test('it edits package.json and the config of oxlint', () => {
  const { abortlint, read } = project({
    'package.json': { scripts: { test: 'tsc && node --test' }, ...using('ava') },
    '.oxlintrc.json': '{ "rules": { "eqeqeq": "warn" } }',
  });
  abortlint('init', '--write');
  expect(JSON.parse(read('package.json')).scripts).toEqual({
    test: 'tsc && node --import abortlint/node-test --test',
    'lint:abort': 'abortlint',
  });
  expect(JSON.parse(read('package.json')).ava).toEqual({ require: ['abortlint/ava'] });
  expect(JSON.parse(read('.oxlintrc.json'))).toMatchObject({
    jsPlugins: ['abortlint/eslint-plugin'],
    rules: { eqeqeq: 'warn', 'abortlint/forward-signal': 'error' },
  });
});

test('an oxlint config from an earlier release gets the rules that it lacks, and keeps its own choices', () => {
  const before = { jsPlugins: ['abortlint/eslint-plugin'], rules: { 'abortlint/forward-signal': 'off' } };
  const { abortlint, read } = project({ 'package.json': {}, '.oxlintrc.json': before });
  abortlint('init', '--write');
  expect(JSON.parse(read('.oxlintrc.json'))).toMatchObject({
    ...before,
    rules: { ...before.rules, 'abortlint/no-leaked-listener': 'error' },
  });
});

test.each([
  [{ eslint: '*' }, 'eslint.config.js', 'export default build({ react: true });', 'abortlint.configs.recommended'],
  [{ eslint: '^8.57.0' }, '.eslintrc.json', '{}', 'An .eslintrc file cannot load it'],
  [{ vitest: '*' }, 'vitest.config.js', 'export default { test: { ...shared } };', 'setupFiles'],
  [{ vitest: '*' }, 'vite.config.ts', 'export default () => { if (a) return b; return {}; };', '<reference'],
  [{ vitest: '^1.6.0' }, 'vitest.config.js', 'export default {};', 'update it first'],
  [{ jest: '*' }, 'jest.config.js', "module.exports = { testEnvironment: './ours.js' };", 'withAbortlint'],
  [{ jest: '*' }, 'jest.config.js', "module.exports = { preset: 'react-native' };", 'withAbortlint'],
])('what is not safe to edit is only described: %j %s', (devDependencies, file, text, said) => {
  const { abortlint, read, root } = project({ 'package.json': { devDependencies }, [file]: text });
  expect(abortlint('init', '--write').stdout).toContain(said);
  expect([read(file), fs.readdirSync(root).length]).toEqual([text, 2]);
});

test('in a workspace, the root names the packages that have tests, and its script does for all', () => {
  const { abortlint, from } = project({
    'package.json': { workspaces: ['*'] },
    'a/package.json': { name: 'a', ...using('jest') },
    'b/package.json': { name: 'b', scripts: { test: 'node --test' } },
  });
  expect(abortlint('init', '--write').stdout).toMatch(/Jest.*\n.* in a too[^]*node:test.*\n.* in b too/);
  expect(from('b').abortlint('init').stdout).toMatch(/The command line\n +This is already set up/);
});
