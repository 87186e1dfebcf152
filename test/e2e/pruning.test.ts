// An entry of the baseline goes only when a run could have found it, and did not.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { leak } from '../cli/samples.js';
import { project } from './abortlint.js';

const name = 'abortlint-suppressions.json';

function recorded(files: Parameters<typeof project>[0], ...flags: string[]) {
  const folder = project(files);
  folder.abortlint('--suppress-all', ...flags);
  const codes = (): string[] =>
    JSON.parse(folder.read(name))
      .suppressions.map(({ code }) => code)
      .sort();
  const prune = (...args: string[]) => ({ ...folder.abortlint(...args, '--prune-suppressions'), codes: codes() });
  return { ...folder, codes, prune };
}

const shop = {
  'tsconfig.json': { compilerOptions: { lib: ['es2022'], paths: { '~/*': ['./*'] } } },
  'node_modules/queue/index.d.ts': 'export function push(options?: { signal?: AbortSignal }): Promise<void>;',
  'mail.ts': "export const mail = () => fetch('/mail');",
  'order.ts': `import { push } from 'queue';
    import { mail } from '~/mail';
    export async function order(signal: AbortSignal) {
      await push();
      await mail();
    }
    export const GET = (request: Request) =>
      fetch('/stock');`,
};

test('a run that saw less keeps every entry, and does not advise a prune', () => {
  const { abortlint, codes, prune, write, at } = recorded(
    shop,
    '--strict',
    '--rule',
    'forward-signal',
    '--rule',
    'no-signal-gap',
  );
  const all = ['await mail();', 'await push();', "fetch('/stock');"];
  expect(codes()).toEqual(all);
  expect(abortlint('--no-types').stderr).toBe('');
  expect(prune('--no-types', '--strict', '--rule', 'forward-signal', '--rule', 'no-signal-gap')).toMatchObject({
    codes: all,
    stderr: expect.stringContaining('Kept 2 entries'),
  });
  expect(prune().codes).toEqual(all);
  for (const damage of [
    { 'tsconfig.json': '{ [' },
    { 'tsconfig.json': { extends: './gone.json' } },
    { 'mail.ts': 'let = = 1;' },
  ]) {
    write({ ...shop, ...damage });
    expect(prune('--strict').codes).toEqual(all);
  }
  write(shop);
  fs.rmSync(at('node_modules'), { recursive: true });
  expect(prune('--strict').codes).toEqual(all);

  write({ ...shop, 'mail.ts': 'export const mail = async () => {};' });
  expect(prune().codes).toEqual(all.slice(1));
});

test('an import that never resolved does not stand in the way', () => {
  const { prune, write } = recorded({ 'a.js': `import { x } from 'absent';\n${leak()}` });
  write({
    'a.js': `import { x } from 'absent';\n${leak().replace('return job.done', 'return void 0').replace('(job, signal) {', '(job) { const { signal } = new AbortController();')}`,
  });
  expect(prune().codes).toEqual([]);
});

test('an entry that does not say what it needs is kept until its line is gone, or it is recorded again', () => {
  const { abortlint, prune, write, read } = recorded({ 'a.js': leak(), 'b.js': leak(), 'c.js': leak() }, '--no-types');
  const old = JSON.parse(read(name), (key, value) => (key === 'needs' ? undefined : value));
  const mended = `/*\n${leak()}*/`;
  write({ [name]: old, 'a.js': mended, 'b.js': 'export {};' });
  expect(prune('--no-types').codes).toHaveLength(2);
  abortlint('--no-types', '--suppress-all');
  write({ 'c.js': mended });
  prune('--no-types');
  expect(JSON.parse(read(name)).suppressions).toMatchObject([{ file: 'a.js' }]);
});

test('a saved report prunes only the files and rules that it covered', () => {
  const { abortlint, prune, write, read } = recorded({ 'a.js': leak(), 'b.js': leak() }, '--no-types');
  write({ 'a.js': `/*\n${leak()}*/`, 'b.js': `/*\n${leak()}*/` });
  const save = (...args: string[]) => abortlint('--no-types', '-f', 'json', '-o', 'r.json', ...args);
  save('--rule', 'forward-signal');
  expect(prune('report', 'r.json').codes).toHaveLength(2);
  save('a.js');
  write({ 'old.json': { ...JSON.parse(read('r.json')), covered: undefined } });
  expect(prune('report', 'old.json').codes).toHaveLength(2);
  expect(prune('report', 'r.json').codes).toHaveLength(1);
});

test('a leak that one program showed is pruned by that program alone', () => {
  const pile = (count: number) =>
    `const count = ${count}, { signal } = (globalThis.kept = new AbortController());\nfor (let i = 0; i < count; i++) signal.addEventListener('abort', () => {});`;
  const { abortlint, write, read } = project({ 'a.cjs': pile(30), 'b.cjs': '' });
  const entriesAfter = (flag: string, program: string) => {
    abortlint('run', '--no-types', flag, '--', process.execPath, program);
    return JSON.parse(read(name)).suppressions.length;
  };
  expect([entriesAfter('--suppress-all', 'a.cjs'), entriesAfter('--suppress-all', 'b.cjs')]).toEqual([1, 1]);
  write({ 'a.cjs': pile(0) });
  expect([entriesAfter('--prune-suppressions', 'b.cjs'), entriesAfter('--prune-suppressions', 'a.cjs')]).toEqual([
    1, 0,
  ]);
});

test("ESLint's report is read under any key, counts its bulk suppressions, and proves nothing fixed", () => {
  const { json, prune, write, at } = recorded({ 'a.js': leak() }, '--no-types');
  const message = { severity: 2, message: 'Leaks.', line: 3, column: 3 };
  write({
    'b.js': leak(),
    'eslint.json': [
      {
        filePath: at('a.js'),
        messages: [],
        suppressedMessages: [
          { ...message, ruleId: '@team/abort/no-leaked-listener', suppressions: [{ kind: 'file' }] },
        ],
      },
      {
        filePath: at('b.js'),
        messages: [
          { ...message, ruleId: '@team/abort/no-leaked-listener' },
          { ...message, ruleId: 'other/forward-signal', messageId: 'theirs' },
        ],
      },
    ],
  });
  expect(json('report', 'eslint.json')).toMatchObject({
    findings: [{ file: 'b.js', rule: 'no-leaked-listener' }],
    summary: { suppressed: 1 },
  });
  expect(prune('report', 'eslint.json').codes).toHaveLength(1);
});
