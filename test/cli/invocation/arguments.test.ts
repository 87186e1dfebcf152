import { expect, test } from 'vitest';
import { parseArguments } from '../../../cli/invocation/arguments.js';
import { commandNames, flags } from '../../../cli/invocation/flags.js';
import { helpFor } from '../../../cli/invocation/help.js';
import { UserError } from '../../../cli/user-error.js';

const parse = (line: string) => parseArguments(line.split(' ').filter(Boolean));

test.each([
  ['', 'check', []],
  ['src lib', 'check', ['src', 'lib']],
  ['check run', 'check', ['run']],
  ['src report', 'check', ['src', 'report']],
  ['-- run --odd.js', 'check', ['run', '--odd.js']],
  ['--format json report a.json --max-warnings 0 b.json', 'report', ['a.json', 'b.json']],
  ['run -f json -- npm test -- --help', 'run', ['npm', 'test', '--', '--help']],
  ['run node --version', 'run', ['node', '--version']],
])('"%s" is the command %s', (line, command, operands) => {
  expect(parse(line)).toMatchObject({ kind: 'command', command, operands });
});

test('flags become options', () => {
  const line = '--rule a --rule=b --strict --no-types --no-inline-config --fix --fix-suggestions -o out -f html';
  expect(parse(`${line} --max-warnings 3 --suppress-all --suppressions-location old.json`)).toHaveProperty('options', {
    onlyRules: ['a', 'b'],
    strict: true,
    includeHarmless: false,
    diff: false,
    types: false,
    inlineConfig: false,
    fix: 'suggestions',
    format: 'html',
    outputFile: 'out',
    maxWarnings: 3,
    baseline: 'record',
    baselineFile: 'old.json',
    quiet: false,
    input: { from: 'paths' },
    forceExclude: false,
    write: false,
  });
  expect(parse('--changed src')).toMatchObject({ operands: ['src'], options: { input: { ref: 'HEAD' } } });
  expect(parse('--changed=main --cache')).toMatchObject({
    options: { input: { ref: 'main' }, cacheLocation: '.abortlintcache' },
  });
  expect(parse('--max-warnings -1')).toHaveProperty('options.maxWarnings', Infinity);
});

test.each([
  ['--stdin-filename a.js --fix', 'Give --stdin-filename or --fix, not both.'],
  ['--changed=', '--changed needs a value: --changed=REF.'],
  ['--write', '"check" does not take --write.'],
  ['--stirct', 'Unknown flag "--stirct". Did you mean "--strict"?'],
  ['--constructor', 'Unknown flag "--constructor". See abortlint --help.'],
  ['--format sarf', 'Did you mean "sarif"?'],
  ['--format', '--format needs a value'],
  ['--output-file --strict', '--output-file needs a value'],
  ['--strict=no', '--strict takes no value'],
  ['--max-warnings few', 'needs a whole number, not "few"'],
  ['--suppress-all --prune-suppressions', 'not both'],
  ['run --fix -- node', '"run" does not take --fix'],
  ['run --', 'No command to run'],
  ['report', 'No report to merge'],
  ['--diff', 'needs --fix or --fix-suggestions'],
  ['--fix --diff --suppress-all', 'not both'],
  ['help rnu', 'Did you mean "run"?'],
  ['help forward-signal', 'abortlint explain'],
])('"%s" is refused', (line, message) => {
  expect(() => parse(line)).toThrow(UserError);
  expect(() => parse(line)).toThrow(message);
});

test('the flags are a promise, and the help lists each', () => {
  const promised = `rule strict no-types no-inline-config fix fix-suggestions format output-file max-warnings
    suppress-all prune-suppressions suppressions-location help version`.split(/\s+/);
  expect(Object.keys(flags)).toEqual(expect.arrayContaining(promised));
  for (const name of Object.keys(flags)) expect(helpFor()).toMatch(new RegExp(`--${name}[ []`));
  expect([parse('--help'), parse('-v')]).toEqual([{ kind: 'help' }, { kind: 'version' }]);
});

test.each(commandNames)('the help of %s has its flags and no others, and examples that it takes', (command) => {
  for (const line of [`help ${command}`, `${command} --help`]) expect(parse(line)).toEqual({ kind: 'help', command });
  const help = helpFor(command);
  const taken = Object.entries(flags).filter(([, { only }]) => only?.includes(command));
  expect(help.match(/(?<=^ +(-\w, )?--)[a-z-]+/gm) ?? []).toEqual(taken.map(([name]) => name));
  for (const example of help.match(/(?<=^ {2}abortlint )[^>\n]+/gm)!) expect(parse(example)).toMatchObject({ command });
});
