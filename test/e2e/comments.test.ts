import { expect, test } from 'vitest';
import { project } from './abortlint.js';

const under = (comment: string, call = 'fetch(url)', parameter = 'signal') =>
  `export async function GET(${parameter}) {\n  ${comment}\n  await ${call};\n}`;
const warned = (stderr: string) => stderr.replaceAll('abortlint: warning: ', '').split('\n').filter(Boolean);

test("abortlint's and oxlint's comments hide findings, unless comments are off", () => {
  const files = {
    'a.js': under('// abortlint-disable-next-line forward-signal -- must finish'),
    'b.js': under('// oxlint-disable-next-line abortlint/forward-signal'),
    'c.js': under('// oxlint-disable no-console, forward-signal'),
    'd.js': under('/* oxlint-disable */ // oxlint-enable'),
  };
  const { json } = project(files);
  expect(json()).toMatchObject({ places: ['d.js:3'], stderr: '' });
  expect(json('--no-inline-config', '--no-types').places).toHaveLength(4);
});

test('a comment that names no rule, or hides nothing in any mode, is pointed out', () => {
  const idle = (linter: string) =>
    under(`// ${linter}-disable-next-line abortlint/forward-signal`, 'fetch(url, { signal })');
  const { abortlint } = project({
    'bare.js': under('// abortlint-disable-next-line -- no reason'),
    'idle-1.js': idle('abortlint'),
    'idle-2.js': idle('eslint'),
    'typo.js': under('// abortlint-disable-next-line forward-singal'),
    'for-strict.js': under('// abortlint-disable-next-line forward-signal', 'fetch(url)', 'request'),
    'for-a-rule-that-is-off.js': under(
      '// abortlint-disable-next-line no-unabortable-await',
      'new Promise((done) => setTimeout(done, 9))',
    ),
    'unseen.js': `import { get } from 'absent';\n${under('// abortlint-disable-next-line forward-signal', 'get()')}`,
  });
  expect(warned(abortlint().stderr)).toEqual([
    expect.stringMatching(/^bare\.js:2:3: This comment names no rule/),
    expect.stringMatching(/^idle-1\.js:2:3: This comment hides no finding of forward-signal/),
    expect.stringMatching(/^idle-2\.js:2:3: This comment hides no finding of forward-signal/),
    expect.stringMatching(/^typo\.js:2:3: .*Did you mean "forward-signal"/),
    expect.stringContaining('absent'),
  ]);
  expect(warned(abortlint('--no-types').stderr)).toHaveLength(2);
});
