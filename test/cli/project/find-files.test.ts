import fs from 'node:fs';
import { expect, test } from 'vitest';
import { relativePath } from '../../../cli/files/paths.js';
import { SettingsTree } from '../../../cli/invocation/settings-tree.js';
import { Exclusions } from '../../../cli/project/exclusions.js';
import { findFiles } from '../../../cli/project/find-files.js';
import { scratch, type Files } from '../scratch.js';

const empty = (...names: string[]) => Object.fromEntries(names.map((name) => [name, '']));

function tree(files: Files) {
  const folder = scratch(files);
  const search = (operands: string[], { patterns = [] as string[], cwd = '.', isLenient = false } = {}) => {
    folder.write({ 'package.json': { abortlint: { ignore: patterns } } });
    const exclusions = new Exclusions(folder.at(cwd), new SettingsTree(folder.at(cwd)));
    return findFiles(operands, { cwd: folder.at(cwd), exclusions, isLenient });
  };
  const find = (...query: Parameters<typeof search>) =>
    search(...query).files.map((file) => relativePath(folder.root, file));
  return { ...folder, search, find };
}

test('a folder gives its source files, less dependencies and declarations', () => {
  const sources = ['.config/a.cjs', 'B.JS', 'a.mts', 'a.svelte', 'a.tsx', 'a.vue', 'dir.js/[id] é.jsx'];
  const { find } = tree(
    empty(...sources, 'a.d.ts', 'a.json', '.git/hook.js', '.yarn/releases/yarn.cjs', 'lib/node_modules/x/a.js'),
  );
  expect(find([])).toEqual(sources);
});

test('each .gitignore holds below its folder, and the nearest decides', () => {
  const { find } = tree({
    ...empty(
      '.git/HEAD',
      'top.js',
      'out/a.js',
      'a.gen.js',
      'src/top.js',
      'src/a.gen.js',
      'src/kept.gen.js',
      'src/out/a.js',
      'src/own.js',
      'own.js',
    ),
    '.gitignore': '\ufeffout/\r\n*.gen.js\r\n/top.js\r\n',
    'src/.gitignore': '!kept.gen.js\nown.js',
  });
  expect(find([])).toEqual(['own.js', 'src/kept.gen.js', 'src/top.js']);
  expect(find([], { cwd: 'src' })).toEqual(['src/kept.gen.js', 'src/top.js']);
});

test('a nearer list, or the setting, can bring an ignored folder back', () => {
  const { find } = tree({
    ...empty('build/a.js', 'src/build/a.js', 'out/a.js'),
    '.gitignore': 'build/\nout/',
    'src/.gitignore': '!build/',
  });
  expect(find([], { patterns: ['!out/'] })).toEqual(['out/a.js', 'src/build/a.js']);
});

test("in a repository the files are those that Git sees, and a nested one's too", () => {
  const { find, git, write } = tree({
    ...empty(
      'out/tracked.js',
      'out/a.js',
      'mine.js',
      'new/a.js',
      'new/a.gen.js',
      'src/build/a.js',
      'src/build/a.gen.js',
      'sub/a.gen.js',
      'tmp/a.js',
      'tmp/a.gen.js',
    ),
    '.gitignore': 'out/\nbuild/\n*.gen.js\ntmp',
    'src/.gitignore': '!build/',
  });
  git('init');
  git('init', 'sub');
  git('add', '--force', 'out/tracked.js');
  write({ '.git/info/exclude': 'mine.js' });
  expect(find([])).toEqual(['new/a.js', 'out/tracked.js', 'src/build/a.js', 'sub/a.gen.js']);
  expect(find([], { cwd: 'src' })).toEqual(['src/build/a.js']);
  expect(find(['tmp'])).toContain('tmp/a.js');
  expect(find([], { patterns: ['!mine.js', 'out'] })).toEqual([
    'mine.js',
    'new/a.js',
    'src/build/a.js',
    'sub/a.gen.js',
  ]);
});

test('with --force-exclude, what is named is passed over like anything else', () => {
  const names = ['a.js', 'a.d.ts', 'README.md', 'old/deep/a.js', 'out/a.js', 'node_modules/x/a.js'];
  const { find, search } = tree({ ...empty(...names, 'docs/a.md'), '.gitignore': 'out' });
  const how = { patterns: ['old/'], isLenient: true };
  expect(find([...names, 'old', 'docs'], how)).toEqual(['a.js']);
  expect(search(['old', 'docs', 'deleted.md', 'typo.js'], how).problems).toMatchObject([{ file: 'typo.js' }]);
});

test('what is named outright is checked, though it is ignored', () => {
  const { find } = tree({
    ...empty('out/a.js', 'old/a.js', 'node_modules/x/a.js', 'bin/tool', 'a.js'),
    '.gitignore': 'out\nnode_modules',
  });
  const patterns = ['old/**'];
  expect(find([], { patterns })).toEqual(['a.js']);
  expect(find(['out', 'old/a.js', 'node_modules/x', 'bin/tool'], { patterns })).toEqual([
    'out/a.js',
    'old/a.js',
    'node_modules/x/a.js',
    'bin/tool',
  ]);
});

test('a path is taken as a glob only when nothing has that name', () => {
  const { find } = tree(empty('[id]/a.ts', 'i/a.ts', 'src/a.js', 'src/deep/b.ts'));
  expect(find(['[id]/a.ts'])).toEqual(['[id]/a.ts']);
  expect(find(['src/**/*.ts'])).toEqual(['src/deep/b.ts']);
  expect(find(['src\\**\\*.ts'])).toEqual(['src/deep/b.ts']);
  expect(find(['\\[id\\]/*.ts'])).toEqual(['[id]/a.ts']);
});

test('links give no file twice, and no loop', () => {
  const { at, find, search } = tree(empty('src/real.js', 'outside.txt'));
  fs.symlinkSync('..', at('src/up'));
  fs.symlinkSync('self.js', at('src/self.js'));
  fs.symlinkSync('real.js', at('src/alias.js'));
  fs.symlinkSync('../outside.txt', at('src/linked.js'));
  expect(find(['.', 'src', 'src/real.js'])).toEqual(['src/real.js', 'src/linked.js']);
  expect(search([]).warnings).toEqual(['src/self.js: This link leads to no file.']);
  expect(search(['src/self.js']).problems[0].message).toMatch(/too many symbolic links/);
});

test('a missing path and a folder with nothing to check are named, and the rest is found', () => {
  const { files, problems } = tree(empty('src/a.js', 'docs/a.md')).search(['scr', 'docs', 'src']);
  expect(files).toHaveLength(1);
  expect(problems).toEqual([
    { file: 'scr', message: 'Cannot be read: no such file or directory. Did you mean "src"?' },
    { file: 'docs', message: expect.stringContaining('no file to check') },
  ]);
});
