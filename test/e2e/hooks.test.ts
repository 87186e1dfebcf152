// The command line in a Git hook, an editor and a workspace.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { leak } from '../cli/samples.js';
import { project } from './abortlint.js';

const fast = '--no-types';

test('--staged checks what would be committed, and passes when that is no code', () => {
  const { git, write, json, from, abortlint } = project({
    'package.json': { abortlint: { ignore: ['vendor/'] } },
    'notes.md': '',
    'vendor/a.js': leak(),
    'src/é b.js': leak(),
    'unstaged.js': leak(),
  });
  expect(abortlint('--staged')).toMatchObject({ status: 2, stderr: expect.stringContaining('needs a Git repository') });
  git('init');
  git('add', 'notes.md', 'vendor');
  expect(abortlint('--staged')).toMatchObject({ status: 0, stdout: 'There was no file to check.\n' });
  git('add', 'src');
  write({ 'src/é b.js': '// Mended, but not staged.' });
  expect(json('--staged', fast)).toMatchObject({
    status: 1,
    places: ['src/é b.js:3'],
    findings: [{ excerpt: { line: 1 } }],
  });
  expect(from('src').json('--staged', fast).places).toEqual(['é b.js:3']);
});

test('--changed takes what the branch has changed, with new files and less deleted ones', () => {
  const { git, write, json, abortlint, at } = project({ 'old.js': leak(), 'gone.js': leak(), 'theirs.js': leak() });
  git('init', '--initial-branch=main');
  expect(json('--changed', fast).places).toHaveLength(3);
  git('add', '.');
  git('commit', '-m', 'First');
  git('branch', 'work');
  write({ 'theirs.js': `\n${leak()}` });
  git('commit', '-am', 'On main');
  git('switch', 'work');
  write({ 'committed.js': leak() });
  git('add', '.');
  git('commit', '-m', 'On the branch');
  write({ 'lib/new.js': leak() });
  fs.rmSync(at('gone.js'));
  expect(json('--changed', fast).places).toEqual(['lib/new.js:3']);
  expect(json('--changed=main', fast).places).toEqual(['committed.js:3', 'lib/new.js:3']);
  expect(json('--changed=main', fast, 'lib').places).toEqual(['lib/new.js:3']);
  expect(abortlint('--changed=mian')).toMatchObject({ status: 2, stderr: expect.stringContaining('"mian"') });
});

test('standard input is checked as the named file, with its types, in any encoding', () => {
  const { from } = project({
    'db.ts': 'export declare function query(signal?: AbortSignal): Promise<void>;',
    'page.ts': '',
  });
  const code = "import { query } from './db';\nexport const show = async (signal: AbortSignal) => { await query(); };";
  const { findings } = from('.', Buffer.from(`\ufeff${code}`, 'utf16le')).json('--stdin-filename', 'page.ts');
  expect(findings).toMatchObject([{ file: 'page.ts', line: 2, excerpt: { lines: code.split('\n') } }]);
  expect(from('.', leak()).json('--stdin-filename', 'new/a.js', fast).places).toEqual(['new/a.js:3']);
  expect(from('.', leak()).abortlint('--stdin-filename', 'a.md', '--force-exclude').status).toBe(0);
});

test('--quiet leaves warnings out and says so, and --max-warnings still counts them', () => {
  const { abortlint, json } = project({
    'package.json': { abortlint: { rules: { 'no-leaked-listener': 'warn' } } },
    'a.js': leak(),
  });
  expect(abortlint('--quiet', fast).stdout).toBe('No errors (1 file checked). --quiet hides 1 warning.\n');
  const report = json('--quiet', '--max-warnings', '0', fast);
  expect([report.status, report.findings, report.covered]).toEqual([1, [], undefined]);
});

test('a tree gets one verdict from any folder: by the settings and the baselines of each file', () => {
  const { from, write, read } = project({
    'package.json': { workspaces: ['a', 'b'], abortlint: { ignore: ['*.gen.js'] } },
    'a/package.json': { abortlint: { ignore: ['/old.js'], rules: { 'no-leaked-listener': 'warn' } } },
    ...Object.fromEntries(['a/x.gen.js', 'a/old.js', 'a/src/main.js', 'b/old.js'].map((file) => [file, leak()])),
  });
  const seen = (cwd: string, ...args: string[]) =>
    from(cwd)
      .json(fast, ...args)
      .findings.map(({ file, severity }) => `${file} ${severity}`);
  expect(seen('.')).toEqual(['a/src/main.js warning', 'b/old.js error']);
  expect(seen('a')).toEqual(['src/main.js warning']);
  expect(seen('b', '../a')).toEqual(['../a/src/main.js warning']);

  seen('a', '--suppress-all');
  expect(seen('.')).toEqual(['b/old.js error']);
  seen('.', '--suppress-all');
  write({ 'b/new.js': leak() });
  expect(seen('b')).toEqual(['new.js error']);
  seen('b', '--suppress-all');
  seen('a/src', '--prune-suppressions');
  expect(seen('.')).toEqual([]);
  expect(JSON.parse(read('abortlint-suppressions.json')).suppressions).toMatchObject([
    { file: 'b/new.js' },
    { file: 'b/old.js' },
  ]);
});

test('a baseline that is named works from any folder', () => {
  const { from } = project({ 'src/a.js': leak() });
  from('.').abortlint(fast, '--suppress-all', '--suppressions-location', 'config/known.json');
  expect(from('src').json(fast, '--suppressions-location', '../config/known.json').summary.suppressed).toBe(1);
});

test('explain lists the rules or prints a page, unless a folder has that name', () => {
  const { abortlint, write } = project({});
  expect(abortlint('explain').stdout).toMatch(
    /^no-leaked-listener \(error\)\n[^]*keep-abort-reason \(off, part of --strict\)/,
  );
  expect(abortlint('explain', 'abortlint/forward-signal').stdout).toMatch(/^# forward-signal/);
  expect(abortlint('explain', 'forward')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"forward-signal"?'),
  });
  write({ 'explain/a.js': leak() });
  expect(abortlint('explain', fast).stdout).toContain('explain/a.js:3');
});

test('--changed looks into a submodule, and --staged says that it does not', () => {
  const library = project({ 'old.js': leak(), 'edited.js': '' });
  const { git, write, json } = project({});
  for (const step of [['init'], ['add', '.'], ['commit', '-m', 'First']]) library.git(...step);
  git('init');
  git('-c', 'protocol.file.allow=always', 'submodule', 'add', library.root, 'lib');
  git('commit', '-m', 'First');
  write({ 'lib/committed.js': leak() });
  git('-C', 'lib', 'add', '.');
  git('-C', 'lib', 'commit', '-m', 'Second');
  write({ 'lib/edited.js': leak(), 'lib/new.js': leak() });
  expect(json('--changed', fast).places).toEqual(['lib/committed.js:3', 'lib/edited.js:3', 'lib/new.js:3']);
  git('add', 'lib');
  expect(json('--staged', fast).stderr).toContain('lib: This submodule has changed');
});
