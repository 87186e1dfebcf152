// Repairs as the command line makes and tells them.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { patchFor } from '../../cli/repair/patch.js';
import { project } from './abortlint.js';

const fix = ['--no-types', '--fix-suggestions'];
const load = (options = '') =>
  `export function load(url, signal) {\n  signal.throwIfAborted();\n  return fetch(url${options});\n}\n`;
const [faulty, mended] = [load(), load(', { signal }')];
const locked = `export async function update(url, signal) {
  signal.throwIfAborted();
  pauseWrites();
  await fetch(url);
  resumeWrites();
}
`;

test('--diff prints a patch that Git applies, in any encoding and from any folder, and writes nothing', () => {
  const legacy = (code: string) => Buffer.from(`// \xe9\n${code.trimEnd()}`.replaceAll('\n', '\r\n'), 'latin1');
  const { at, git, from, read } = project({
    'src/a "é" b.js': faulty,
    'src/old.js': legacy(faulty),
    'src/locked.js': locked,
  });
  git('init');
  const { status, stderr } = from('src').abortlint(...fix, '--diff');
  expect([status, read('src/a "é" b.js')]).toEqual([1, faulty]);
  expect(stderr).toContain('The patch repairs 2 findings in 2 files.');
  expect(stderr).toContain('2 repairs let an abort stop more');
  expect(stderr).toMatch(/Not repaired: An abort would then skip `resumeWrites` \(line 5\)/);

  const patch = from('src').abortlint(...fix, '--diff', 'a "é" b.js').stdout;
  execFileSync('git', ['apply'], { cwd: at('src'), input: patch });
  expect(read('src/a "é" b.js')).toBe(mended);
  const bytes = patchFor(at('src/old.js'), legacy(mended).toString('latin1'), at('src'));
  execFileSync('git', ['apply'], { cwd: at('.'), input: bytes, stdio: 'pipe' });
  expect(fs.readFileSync(at('src/old.js'))).toEqual(legacy(mended));
});

test('a hook that repairs fails until the repair has been staged', () => {
  const { git, abortlint, read } = project({ 'a.js': faulty });
  git('init');
  git('add', '.');
  expect(abortlint(...fix, '--staged')).toMatchObject({ status: 1, stderr: expect.stringContaining('`git add`') });
  expect(read('a.js')).toBe(mended);
  expect(abortlint(...fix, '--staged').status).toBe(1);
  git('add', '.');
  expect(abortlint(...fix, '--staged').status).toBe(0);
});

test("a file that was in Prettier's style stays in it, and no other is reformatted", () => {
  const styled = (call: string) =>
    `export function load(address, signal) {\n\tsignal.throwIfAborted()\n\treturn ${call}\n}\n`;
  const rest =
    '\nexport async function update(url, signal) {\n\tsignal.throwIfAborted()\n\tpause()\n\tawait fetch(url)\n\tresume()\n}\n';
  const { at, json, read } = project({
    '.prettierrc': { printWidth: 48, useTabs: true, semi: false },
    'a.js': styled('fetch(address, { method: "HEAD" })') + rest,
    'b.js': faulty,
  });
  fs.mkdirSync(at('node_modules'));
  fs.symlinkSync(fileURLToPath(new URL('../../node_modules/prettier', import.meta.url)), at('node_modules/prettier'));
  const { findings } = json(...fix);
  expect(read('a.js')).toBe(styled('fetch(address, {\n\t\tmethod: "HEAD",\n\t\tsignal,\n\t})') + rest);
  expect(read('b.js')).toBe(mended);
  expect(findings).toMatchObject([
    { line: 12, notRepaired: { reason: expect.stringContaining('`resume` (line 13)') } },
  ]);
});

test('a repair in a component is indented as its script is', () => {
  const { abortlint, read } = project({
    'a.vue': `<script setup lang="ts">
async function load(url: string, signal: AbortSignal) {
  await new Promise((resolve) => setTimeout(resolve, 5000));
  return fetch(url, { signal });
}
</script>
`,
  });
  abortlint(...fix);
  expect(read('a.vue')).toContain(
    '=> {\n    signal.throwIfAborted();\n    const onAbort = () => {\n      clearTimeout',
  );
});
