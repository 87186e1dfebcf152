import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import plugin from '../../eslint-plugin/index.js';
import { leak } from '../cli/samples.js';
import { project } from './abortlint.js';

const files = {
  'wait.mjs': leak('wait') + leak('unused'),
  'node_modules/dep/index.mjs': leak('inDependency'),
  'main.mjs': `import { wait } from './wait.mjs';
    import { inDependency } from 'dep/index.mjs';
    globalThis.shutdown = new AbortController();
    for (let round = 0; round < 20; round++) for (const call of [wait, inDependency]) await call({}, shutdown.signal);`,
};
const program = ['--', process.execPath, 'main.mjs'];
const brief = ({ findings }) =>
  findings.map(({ file, line, evidence, runtime }) => `${file}:${line} ${evidence} ${runtime?.count ?? ''}`.trim());

test('a check, two runs in other checkouts and ESLint merge into one report', async () => {
  const [here, there] = [project(files), project(files)];
  here.abortlint('-f', 'json', '-o', 'read.json');
  for (const each of [here, there])
    expect(each.abortlint('run', '-f', 'json', '-o', 'seen.json', ...program).status).toBe(1);
  expect(brief(JSON.parse(here.read('seen.json')))).toEqual([
    'node_modules/dep/index.mjs:3 both 20',
    'wait.mjs:3 both 20',
  ]);

  const eslint = new ESLint({ cwd: there.root, overrideConfigFile: true, baseConfig: plugin.configs.recommended });
  here.write({ 'eslint.json': await eslint.lintFiles('.') });

  const merged = here.json('report', 'eslint.json', 'read.json', 'seen.json', there.at('seen.json'));
  expect(merged.status).toBe(1);
  expect(brief(merged)).toEqual(['node_modules/dep/index.mjs:3 both 40', 'wait.mjs:3 both 40', 'wait.mjs:8 static']);
  expect(merged.summary).toMatchObject({
    ownCode: { errors: 2 },
    byPackage: { dep: { errors: 1 } },
    processesObserved: 2,
  });

  const elsewhere = project({ 'seen.json': here.read('seen.json'), 'damaged.json': '{' });
  const { status, stdout, stderr } = elsewhere.abortlint('report', 'seen.json', 'damaged.json');
  expect(status).toBe(2);
  expect(stderr).toMatch(/^abortlint: error: damaged\.json:1: Not valid JSON/);
  expect(stdout).toContain("> 3 |   signal.addEventListener('abort'");
});

test('a check does not prune what only a run can see', () => {
  const { abortlint, json } = project(files);
  expect(abortlint('run', '--suppress-all', ...program).status).toBe(0);
  expect(json('--prune-suppressions').places).toEqual(['wait.mjs:8']);
  expect(abortlint('run', ...program)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('hides 2 findings'),
  });
});
