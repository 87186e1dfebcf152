import { ESLint } from 'eslint';
import { parser } from 'typescript-eslint';
import { expect, onTestFinished, test, vi } from 'vitest';
import { projectRules } from '../../eslint-plugin/rules/index.js';
import plugin from '../../eslint-plugin/index.js';
import { leak } from '../cli/samples.js';
import { project } from './abortlint.js';

const compilerOptions = { strict: true, module: 'preserve', target: 'es2022', types: [] };
const store =
  'export type Stop = AbortSignal;\nexport declare function load(options?: { signal?: Stop }): Promise<void>;';
const pageOver = (module: string) =>
  `import { load, type Stop } from '${module}';\nexport async function show(stop: Stop) { await load(); }`;

const everyRule = `import { setTimeout as sleep } from 'node:timers/promises';
export class Poller<T> {
  constructor(private readonly next: () => Promise<T>) {}
  async poll(url: string, { signal }: { signal?: AbortSignal } = {}): Promise<T> {
    await (fetch(url) satisfies Promise<Response>);
    await sleep(100, { signal });
    await new Promise((resolve) => setTimeout(resolve, 100));
    return new Promise<T>((resolve, reject) => {
      /* 🛑 */ signal?.addEventListener('abort', () => reject(new Error('stopped')), { once: true });
      this.next().then(resolve, reject);
    });
  }
}
export async function download(url: string, ms: number) {
  const idle = new AbortController();
  idle.abort();
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), ms);
  const response = await fetch(url, { signal: controller.signal });
  clearTimeout(timer);
  controller.abort();
  return [response, await fetch(url, { signal: controller.signal })];
}
export async function retry(url: string, signal: AbortSignal) {
  for (let left = 3; left > 0; left--) {
    try {
      return await fetch(url, { signal });
    } catch {}
  }
}
/** @param {AbortSignal} until */
export async function ping(url: string, until: AbortSignal) {
  await fetch(url); // eslint-disable-line abortlint/forward-signal
  return fetch(url, { method: 'HEAD' });
}
export function within(url: string) {
  return Promise.race([fetch(url), new Promise((_, reject) => setTimeout(() => reject(new Error('late')), 5000))]);
}
export function Profile({ url }: { url: string }) {
  useEffect(() => {
    const controller = new AbortController();
    fetch(url, { signal: controller.signal }).then(show);
    return () => controller.abort();
  }, [url]);
}`;

test.each([true, false])('ESLint and the CLI find the same (types: %s)', async (types) => {
  const { root, json } = project({
    'tsconfig.json': { compilerOptions },
    'every-rule.ts': everyRule,
    'leak.ts': `\ufeff${leak().replaceAll('\n', '\r\n')}`,
    'page.ts': pageOver('./store'),
    'store.ts': store,
    'jsdoc.ts': '/** @param {AbortSignal} until */\nexport const get = (until) => fetch("/");',
    'route.ts': "export const GET = (request: Request) => fetch('/upstream');",
  });
  const parserOptions = types
    ? { project: true, tsconfigRootDir: root, disallowAutomaticSingleRunInference: true }
    : {};
  const baseConfig = [{ ...plugin.configs.strict, files: ['*.ts'], languageOptions: { parser, parserOptions } }];
  const results = await new ESLint({ cwd: root, overrideConfigFile: true, baseConfig }).lintFiles('.');
  const ofEslint = results.flatMap(({ filePath, messages }) =>
    messages.map((each) => ({
      ...each,
      file: filePath.slice(root.length + 1),
      rule: each.ruleId!.replace('abortlint/', ''),
      severity: each.severity === 2 ? 'error' : 'warning',
    })),
  );
  const ofCli = json('--strict', ...(types ? [] : ['--no-types'])).findings.filter(
    ({ rule }) => !(rule in projectRules),
  );

  const described = (findings) =>
    findings
      .map((each) =>
        ['file', 'line', 'column', 'endLine', 'endColumn', 'rule', 'severity', 'message']
          .map((key) => each[key])
          .join(' '),
      )
      .sort();
  const ofStrict = Object.keys(plugin.configs.strict.rules!).map((id) => id.replace('abortlint/', ''));
  // In an editor, a message may go on to say why no repair is offered.
  const [expected, found] = [described(ofCli), described(ofEslint)];
  expect(found.map((text, index) => text.slice(0, expected[index]?.length))).toEqual(expected);
  expect(new Set(ofCli.map(({ rule }) => rule))).toEqual(new Set(ofStrict));
  expect(ofCli.some(({ file }) => file === 'page.ts')).toBe(types);
});

test('a file that ESLint parses twice in CI, and so without its imports, is read without types', async () => {
  vi.stubEnv('CI', 'true');
  onTestFinished(() => void vi.unstubAllEnvs());
  const { root } = project({
    'tsconfig.json': { compilerOptions },
    'store.ts': store,
    'page.ts': `import { load, type Stop } from './store';
      export async function show(signal: AbortSignal, other?: Stop) {
        await load();
        await fetch('/');
      }`,
  });
  const languageOptions = { parser, parserOptions: { project: true, tsconfigRootDir: root } };
  const baseConfig = [{ ...plugin.configs.recommended, files: ['*.ts'], languageOptions }];
  const eslint = new ESLint({ cwd: root, overrideConfigFile: true, baseConfig });
  const lines = async () => (await eslint.lintFiles('page.ts'))[0].messages.map(({ line }) => line);
  expect(await lines()).toEqual([3, 4]);
  expect(await lines()).toEqual([4]);
});

test('each file gets the types of its own project, and a broken one costs only a warning and its options', () => {
  const aliasing = (more: object) => ({
    compilerOptions: { ...compilerOptions, paths: { '#store': ['../store.ts'] } },
    ...more,
  });
  const { status, stderr, places } = project({
    'store.ts': store,
    'tsconfig.json': { files: [], references: [{ path: 'referenced/tsconfig.app.json' }] },
    'referenced/tsconfig.app.json': aliasing({}),
    'referenced/page.ts': pageOver('#store'),
    'nearest/tsconfig.json': `\ufeff// With a comment.\n${JSON.stringify(aliasing({ include: ['src'] }))}`,
    'nearest/src/page.ts': pageOver('#store'),
    'nearest/tools/not-included.ts': pageOver('#store'),
    'broken/tsconfig.json': { extends: '@company/not-installed' },
    'broken/page.ts': pageOver('../store'),
    'broken/leak.ts': leak(),
  }).json();
  expect(status).toBe(1);
  expect(places).toEqual([
    'broken/leak.ts:3',
    'broken/page.ts:2',
    'nearest/src/page.ts:2',
    'nearest/tools/not-included.ts:2',
    'referenced/page.ts:2',
  ]);
  expect(stderr).toMatch(/^abortlint: warning: A base config was not found.*@company\/not-installed.*\n$/);
});

test('a rule that is blind without types says so', () => {
  const { stderr } = project({ 'a.js': '' }).abortlint('--rule', 'no-signal-gap', '--no-types');
  expect(stderr).toContain('warning: no-signal-gap can find nothing with --no-types');
});

test('a test gets types only where harmless findings are listed, and it may be handed a signal', () => {
  const { json } = project({
    'job.ts': 'export interface Job { url: string; until: AbortSignal }',
    'a.test.ts': "import type { Job } from './job';\nexport async function run(job: Job) { await fetch(job.url); }",
    'b.test.ts': "test('adds', () => {});",
  });
  const { places, summary } = json('--include-harmless');
  expect([places, summary.filesChecked]).toEqual([['a.test.ts:2'], 3]);
  expect(json().summary).not.toHaveProperty('harmless');
});

test('a file that kills the worker of several projects costs only itself', () => {
  const { status, places, problems } = project({
    'store.ts': store,
    'a/tsconfig.json': { compilerOptions },
    'a/deep.ts': `export const signal = ${'['.repeat(100_000)}${']'.repeat(100_000)};`,
    'b/tsconfig.json': { compilerOptions },
    'b/page.ts': pageOver('../store'),
  }).json();
  expect([status, places, problems.map(({ file }) => file)]).toEqual([2, ['b/page.ts:2'], ['a/deep.ts']]);
});
