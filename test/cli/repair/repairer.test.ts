import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readSourceFile } from '../../../cli/files/source-file.js';
import { offerFor } from '../../../cli/repair/offers.js';
import { repairProject } from '../../../cli/repair/repair-project.js';
import { Repairer } from '../../../cli/repair/repairer.js';
import { saveTogether } from '../../../cli/repair/save.js';
import { Version } from '../../../cli/repair/version.js';
import { Obstacle } from '../../../eslint-plugin/engine.js';
import { scratch } from '../scratch.js';
import { repaired, setupIn } from './repaired.js';

const drop = (name: string) => `export const ${name} = (signal) => fetch('/${name}');\n`;
const mended = (name: string) => drop(name).replace("')", "', { signal })");

/** Repairs `a`, `b` and `c`. For `b` the suggestion is replaced with one that writes `text` over its call. */
function withBadSuggestion(text: string) {
  const { root, at } = scratch({ 'a.js': ['a', 'b', 'c'].map(drop).join('') });
  const usual = offerFor(setupIn(root));
  const offer = (version, finding) => {
    if (finding.message.messageId !== 'dropped') return new Obstacle('It has none.');
    const start = version.textOf(finding.file).indexOf("fetch('/b')");
    const edits = new Map([[finding.file, [{ range: [start, start + 11], text }]]]);
    return { ...usual(version, finding), ...(finding.message.line === 2 && { edits }) };
  };
  const repairer = new Repairer(Version.first(setupIn(root)), offer, root);
  repairer.run([at('a.js')]);
  return { text: repairer.version.textOf(at('a.js')), left: repairer.answersIn(at('a.js')) };
}

test.each([
  ['leaves its finding', "fetch('/b') ", 'the finding would still be there'],
  ['adds another', "fetch('/b', { abortSignal: signal })", 'would bring a finding of no-misused-signal'],
  ['breaks the syntax', "fetch('/b', { signal }", 'would cause the error'],
  ['declares a name twice', "fetch('/b', { signal }); const a = 1", 'would cause the error'],
])('an edit that %s is taken back, and the others are kept', (_, edit, reason) => {
  const { text, left } = withBadSuggestion(edit);
  expect(text).toBe(mended('a') + drop('b') + mended('c'));
  expect(left).toMatchObject([
    { finding: { message: { line: 2 } }, answer: { reason: expect.stringContaining(reason) } },
  ]);
});

test('an edit that adds a compiler error is taken back, and an error that was there does not count', async () => {
  const code = `const wrong: string = 1;
export function stop(signal: AbortSignal) {
  if (signal.aborted) throw new Error('stopped');
}
export const load = (signal: AbortSignal) => fetch('/a');
`;
  // `cause` came with ES2022.
  const { read, notes } = await repaired({ 'a.ts': code }, { strict: true, options: { lib: ['es2020', 'dom'] } });
  expect(read('a.ts')).toBe(code.replace("'/a'", "'/a', { signal }"));
  expect(notes).toEqual([
    expect.stringMatching(/^a\.ts:3:23: The edit was taken back, since it would cause the error "Expected 0-1/),
  ]);
});

test('repairs that overlap, or want one name, are made one after another', async () => {
  const code = `export async function both(signal: AbortSignal, first: Job, second: Job) {
  signal.addEventListener('abort', () => first.cancel());
  signal.addEventListener('abort', () => second.cancel());
  return (await first.done) + (await second.done);
}
interface Job { done: Promise<number>; cancel(): void }
`;
  const { findings, errors, read } = await repaired({ 'a.ts': code });
  expect([...findings('a.ts'), ...errors('a.ts')]).toEqual([]);
  expect(
    read('a.ts')
      .match(/removeEventListener\('abort', \w+\)/g)
      ?.sort(),
  ).toEqual(["removeEventListener('abort', onAbort)", "removeEventListener('abort', onAbort2)"]);
});

test('`--fix` makes only the repairs that keep the effect of an abort, and a file that does not parse is passed over', async () => {
  const timer = `export async function ping(url) {
  const limit = new AbortController();
  const timer = setTimeout(() => limit.abort(), 5000);
  await fetch(url, { signal: limit.signal });
  clearTimeout(timer);
}
`;
  const { root, at, read } = scratch({ 'a.js': drop('a'), 'b.js': 'signal(', 'c.js': timer });
  const run = (fix) => repairProject(['a.js', 'b.js', 'c.js'].map(at), setupIn(root, { fix }));
  expect(await run('fixes')).toMatchObject({
    made: [{ kind: 'same-effect', files: ['c.js'] }],
    fates: { after: [{ file: 'a.js', notRepaired: { remedy: expect.stringContaining('--fix-suggestions') } }] },
  });
  expect(await run('suggestions')).toMatchObject({ made: [{ kind: 'stops-more', files: ['a.js'] }], problems: [] });
  expect(read('a.js')).toBe(mended('a'));
});

describe('saving', () => {
  test('keeps the encoding, the line ends, the mode and a link, and leaves nothing behind', async () => {
    const text = (guard: string, options: string) =>
      `// \xe9\x80\r\nasync function f(signal) {\r\n  try {\r\n    await fetch('/a'${options});\r\n  } catch {\r\n${guard}    log();\r\n  }\r\n}\r\n`;
    const { root, at } = scratch({ 'a.js': Buffer.from(text('', ''), 'latin1') });
    fs.chmodSync(at('a.js'), 0o751);
    fs.symlinkSync('a.js', at('link.js'));
    await repairProject([at('link.js')], setupIn(root));
    expect(fs.readFileSync(at('a.js'), 'latin1')).toBe(text('    signal?.throwIfAborted();\r\n', ', { signal }'));
    expect(fs.statSync(at('a.js')).mode & 0o777).toBe(0o751);
    expect(fs.readlinkSync(at('link.js'))).toBe('a.js');
    expect(fs.readdirSync(root)).toEqual(['a.js', 'link.js']);
  });

  test.each([
    ['saved as Windows-1252 without loss', Buffer.from('a; // \xe9', 'latin1'), '"🛑"'],
    ['saved as utf8 without loss', Buffer.from('\xef\xbb\xbfa; // \xe9', 'latin1'), 'b'],
  ])('leaves a file alone that cannot be %s', async (cause, bytes, text) => {
    const { at } = scratch({ 'a.js': bytes });
    expect((await saveTogether([{ original: readSourceFile(at('a.js')), text }]))?.cause).toContain(cause);
    expect(fs.readFileSync(at('a.js'))).toEqual(bytes);
  });

  // Root may write to any file.
  test.skipIf(process.getuid?.() === 0)('leaves a read-only file alone', async () => {
    const { at, read } = scratch({ 'a.js': 'a;' });
    fs.chmodSync(at('a.js'), 0o444);
    expect(await saveTogether([{ original: readSourceFile(at('a.js')), text: 'b;' }])).toBeDefined();
    expect(read('a.js')).toBe('a;');
  });

  test('does not write over what someone saved in the meantime, nor the files that go with it', async () => {
    const { at, write, read } = scratch({ 'a.js': 'a;', 'b.js': 'b;' });
    const changes = ['a.js', 'b.js'].map((name) => ({ original: readSourceFile(at(name)), text: 'ours;' }));
    write({ 'b.js': 'theirs;' });
    expect(await saveTogether(changes)).toEqual({ file: at('b.js'), cause: expect.stringContaining('changed') });
    expect([read('a.js'), read('b.js')]).toEqual(['a;', 'theirs;']);
  });
});
