import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { maxNesting } from '../../cli/project/nesting.js';
import { faultsInSarif } from '../cli/reporters/sarif-schema.js';
import { leak } from '../cli/samples.js';
import { bin, project } from './abortlint.js';

const stackTrace = /^\s+at .+:\d+:\d+\)?$/m;
const utf16 = (content: string) => Buffer.from(`\ufeff${content}`, 'utf16le');
const withComment = (comment: string) => leak().replace('cancel());', `cancel()); ${comment}`);

describe('formats', () => {
  test('text is the default, and says how much was checked', () => {
    const { status, stdout, stderr } = project({ 'a.js': leak(), 'b.js': 'export {};' }).abortlint();
    expect({ status, stderr }).toEqual({ status: 1, stderr: '' });
    expect(stdout).toMatch(/^a\.js\n {2}error {2}no-leaked-listener {2}a\.js:3:3\n/);
    expect(stdout).toContain("> 3 |   signal.addEventListener('abort'");
    expect(stdout).toMatch(
      /What to do: .+\n\n.+abortlint explain no-leaked-listener\n1 error \(2 files checked\)\.\n$/,
    );
  });

  test('SARIF and HTML go to a file, in a folder that is made for it', () => {
    const { abortlint, read } = project({ 'a.js': leak() });
    expect(abortlint('-f', 'sarif', '-o', 'out/a.sarif')).toMatchObject({
      status: 1,
      stdout: '1 error (1 file checked).\n',
    });
    const log = JSON.parse(read('out/a.sarif'));
    expect(faultsInSarif(log)).toEqual([]);
    expect(log.runs[0].results).toMatchObject([{ ruleId: 'no-leaked-listener' }]);
    expect(abortlint('-f', 'html', '-o', 'out/a.html').status).toBe(1);
    expect(read('out/a.html')).toContain('<mark>signal.addEventListener</mark>');
  });

  test("annotations give paths from the repository's root", () => {
    const { abortlint, root } = project({ 'a.js': leak() }, { GITHUB_WORKSPACE: '/' });
    expect(abortlint('--format', 'github').stdout).toContain(`::error file=${root.slice(1)}/a.js,line=3,col=3,`);
  });

  test('a report that cannot be saved is shown', () => {
    const { status, stdout, stderr } = project({ 'a.js': leak() }).abortlint('-f', 'json', '-o', 'a.js/out.json');
    expect(status).toBe(2);
    expect(stdout).toContain('a.js:3:3');
    expect(stderr).toMatch(/^abortlint: error: a\.js\/out\.json: Cannot be written: .+\n$/);
  });

  test('a reader that leaves early causes no noise', async () => {
    const { root } = project({ 'a.js': leak() });
    const child = spawn(process.execPath, [bin], { cwd: root });
    child.stdout.destroy();
    expect(await Promise.all([text(child.stderr), once(child, 'exit')])).toEqual(['', [1, null]]);
  });
});

describe('any input', () => {
  test('files as people save them give the same finding', () => {
    const files = {
      '[id]/(é) %20#.ts': leak(),
      'a.svelte': `<script>${leak()}</script>`,
      'a.vue': `<script lang="ts">${leak()}</script><template><b/></template>`,
      'core-rules.js': `/* eslint no-unused-vars: 2, indent: 2, max-len: 1, curly: [2, "none"] */ var unused; ${leak()}`,
      'crlf.js': `\ufeff${leak().replaceAll('\n', '\r\n')}`,
      'latin.cjs': Buffer.from(`${leak('café').replace('export ', '')}return;`, 'latin1'),
      'other-tools.jsx': `/* eslint-env node */ /* global a:b */ /* eslint react/x: 9, no-undef: 2 */ ${withComment('// eslint-disable-line vue/y')}<b/>`,
      'utf16.ts': utf16(leak()).swap16(),
    };
    const { status, stderr, places } = project(files).json();
    expect({ status, stderr, places }).toEqual({
      status: 1,
      stderr: '',
      places: Object.keys(files).map((file) => `${file}:3`),
    });
  });

  test('each file that cannot be checked is named, and the rest are reported', () => {
    const { json, at } = project({
      'a.js': leak(),
      'broken.js': '// Says neither word.\nlet = = 1;',
      'crashes.js': `x = ${'['.repeat(200_000)}${']'.repeat(200_000)};`,
      'huge.js': '',
      'just-shallow-enough.js': leak().replace(
        '  return',
        `${'if (job.a) job.b(); else '.repeat(maxNesting - 10)}return`,
      ),
      'z.js': leak(),
    });
    fs.truncateSync(at('huge.js'), 20 * 2 ** 20 + 1);
    const { status, stderr, places, summary, problems } = json('.', 'missing.js');
    expect({ status, places }).toEqual({ status: 2, places: ['a.js:3', 'just-shallow-enough.js:3', 'z.js:3'] });
    expect(stderr.replaceAll('abortlint: error: ', '').split('\n')).toEqual([
      'missing.js: Cannot be read: no such file or directory.',
      'broken.js:2:7: Cannot be parsed: Unexpected token.',
      `crashes.js: Cannot be parsed: it is nested deeper than the limit of ${maxNesting} levels.`,
      'huge.js: Cannot be read: it is larger than the limit of 20 MB.',
      '',
    ]);
    expect([summary.filesChecked, problems.length]).toEqual([3, 4]);
  });

  test('many tests beside a project are all checked, and one that kills its worker costs no other', () => {
    const suites = Array.from({ length: 320 }, (_, index) => [`${index}.test.js`, index % 100 ? '' : leak()]);
    const { places, summary, problems } = project({
      ...Object.fromEntries(suites),
      '101.test.js': `x = ${'['.repeat(200_000)}${']'.repeat(200_000)};`,
      'a.js': leak(),
    }).json();
    expect({ places, ...summary, problems }).toMatchObject({
      places: ['a.js:3'],
      harmless: 4,
      filesChecked: 320,
      problems: [{ file: '101.test.js' }],
    });
  });

  test.each([
    [['--stirct'], {}, 'Did you mean "--strict"?'],
    [['--rule', 'no-leaked-listeners'], {}, 'Did you mean "no-leaked-listener"?'],
    [[], { 'notes.txt': '' }, 'no file to check'],
    [
      [],
      { 'a.js': '', 'package.json': { abortlint: { rules: { 'forward-signal': ['error', { odd: 1 }] } } } },
      'abortlint.rules.forward-signal:',
    ],
  ])('a mistake gets a sentence and the code 2: %j %j', (args, files, message) => {
    const { status, stderr } = project(files).abortlint(...args);
    expect(status).toBe(2);
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(stackTrace);
  });
});

describe('settings and comments', () => {
  test('a comment disables a finding, unless comments are off, and a mistyped one is pointed out', () => {
    const { json } = project({
      'a.js': withComment('// eslint-disable-line abortlint/no-leaked-listener -- ends with the process'),
      'b.js': withComment('// eslint-disable-line abortlint/no-leaked-listner'),
    });
    expect(json()).toMatchObject({
      places: ['b.js:3'],
      stderr: expect.stringMatching(/warning: b\.js:3:.*Did you mean/),
    });
    expect(json('--no-inline-config')).toMatchObject({ places: ['a.js:3', 'b.js:3'], stderr: '' });
  });

  test('a comment that gives a rule an option which it lacks is pointed out', () => {
    const { stderr } = project({ 'a.js': `/* eslint abortlint/forward-signal: [2, { odd: 1 }] */${leak()}` }).json();
    expect(stderr).toMatch(/warning: a\.js:1:1: .*forward-signal.*"odd"/);
  });

  test('package.json sets severities, ignored paths and known APIs, and --max-warnings makes warnings fail', () => {
    const knownApis = [{ kind: 'takes-signal', module: 'db', name: 'query', argument: 1, key: 'signal' }];
    const { json, abortlint } = project({
      'package.json': { abortlint: { rules: { 'forward-signal': 'warn' }, ignore: ['old/'], knownApis } },
      'a.js': "import { query } from 'db';\nexport async function list(signal) { await query('all'); }",
      'old/a.js': leak(),
    });
    expect(json('--max-warnings', '1')).toMatchObject({ status: 0, findings: [{ file: 'a.js', severity: 'warning' }] });
    expect(abortlint('--max-warnings', '0')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--max-warnings is 0'),
    });
  });
});

test('--fix-suggestions repairs a file in its own encoding, and reports what is left; --fix does not guess', () => {
  const code = (call: string) => `// é\r\nexport async function get(url, signal) {\r\n  return ${call};\r\n}\r\n`;
  const { abortlint, json, at } = project({ 'a.ts': utf16(code('fetch(url)')) });
  expect(abortlint('--fix')).toMatchObject({ status: 1, stderr: expect.stringContaining('--fix-suggestions') });
  expect(fs.readFileSync(at('a.ts'))).toEqual(utf16(code('fetch(url)')));
  expect(json('--fix-suggestions')).toMatchObject({
    status: 0,
    places: [],
    stderr: expect.stringContaining('Repaired 1 finding in 1 file.'),
  });
  expect(fs.readFileSync(at('a.ts'))).toEqual(utf16(code('fetch(url, { signal })')));
});

test('no parser is loaded where none is needed', () => {
  const { abortlint, at, write } = project({ 'a.js': 'export {};' });
  // Native addons and CommonJS files are listed here, whether they were imported or required.
  write({ 'spy.cjs': "process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')));" });
  const spied = project({}, { NODE_OPTIONS: `--require ${JSON.stringify(at('spy.cjs'))}` });
  for (const args of [['--help'], ['--version'], ['run', '--', process.execPath, '-e', '']]) {
    const { status, stderr } = spied.abortlint(...args);
    expect(status).toBe(0);
    expect(stderr).toContain('spy.cjs');
    expect(stderr).not.toMatch(/node_modules.(@?oxc-parser|@?ts-morph|eslint|typescript)[\\/]/);
  }
  expect(abortlint('--version').stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});
