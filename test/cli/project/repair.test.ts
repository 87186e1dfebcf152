import fs from 'node:fs';
import { expect, test } from 'vitest';
import { readSourceFile } from '../../../cli/files/source-file.js';
import { repairFile } from '../../../cli/project/repair.js';
import { scratch } from '../scratch.js';

const edit = (from: number, to: number, text: string) => ({ range: [from, to] as [number, number], text });
const suggesting = (...edits: ReturnType<typeof edit>[]) => ({ suggestions: edits.map((fix) => ({ desc: '', fix })) });

function open(content: string | Buffer) {
  const { at, root, read } = scratch({ 'a.js': content });
  return { root, path: at('a.js'), file: readSourceFile(at('a.js')), now: () => read('a.js') };
}

test.each([
  ['none', 'a; b;'],
  ['fixes', 'fixed; b;'],
  ['suggestions', 'fixed; first;'],
] as const)('the level %s gives "%s"', async (level, expected) => {
  const { file, now } = open('a; b;');
  await repairFile(file, [suggesting(edit(3, 4, 'first'), edit(3, 4, 'second')), { fix: edit(0, 1, 'fixed') }], level);
  expect(now()).toBe(expected);
});

test('the encoding, the line ends, the mode and a link are kept, and nothing is left behind', async () => {
  const { root, path } = open(Buffer.from('// \xe9\x80\r\na;\r\n', 'latin1'));
  fs.chmodSync(path, 0o751);
  fs.symlinkSync('a.js', `${root}/link.js`);
  await repairFile(readSourceFile(`${root}/link.js`), [{ fix: edit(7, 9, 'b;\nc;') }], 'fixes');
  expect(fs.readFileSync(path, 'latin1')).toBe('// \xe9\x80\r\nb;\r\nc;\r\n');
  expect(fs.statSync(path).mode & 0o777).toBe(0o751);
  expect(fs.readlinkSync(`${root}/link.js`)).toBe('a.js');
  expect(fs.readdirSync(root)).toEqual(['a.js', 'link.js']);
});

test('edits that overlap, clash or break the syntax are left out, and the rest are made', async () => {
  const { file, now } = open('a; b; c; d;');
  const edits = [
    edit(0, 1, 'const x = 1'),
    edit(0, 2, 'overlaps;'),
    edit(3, 4, 'const x = 2'),
    edit(6, 7, ')'),
    edit(9, 10, 'e'),
  ];
  expect(
    await repairFile(
      file,
      edits.map((fix) => ({ fix })),
      'fixes',
    ),
  ).toEqual({ repaired: 2 });
  expect(now()).toBe('const x = 1; b; c; e;');
});

test.each([
  ['would not parse', Buffer.from('a;'), '('],
  ['saved as windows1252 without loss', Buffer.from('a; // \xe9', 'latin1'), '"🛑"'],
  ['saved as utf8 without loss', Buffer.from('\xef\xbb\xbfa; // \xe9', 'latin1'), 'b'],
])('a file is left alone: %s', async (failure, bytes, text) => {
  const { file, path } = open(bytes);
  expect((await repairFile(file, [{ fix: edit(0, 1, text) }], 'fixes')).failure).toContain(failure);
  expect(fs.readFileSync(path)).toEqual(bytes);
});

test('what someone saved in the meantime is not written over', async () => {
  const { file, path, now } = open('a;');
  fs.writeFileSync(path, 'theirs;');
  expect((await repairFile(file, [{ fix: edit(0, 1, 'b') }], 'fixes')).failure).toMatch(/changed/);
  expect(now()).toBe('theirs;');
});
