import { expect, test } from 'vitest';
import { parseArguments } from '../../../cli/invocation/arguments.js';
import { flags } from '../../../cli/invocation/flags.js';
import { help } from '../../../cli/invocation/help.js';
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
    types: false,
    inlineConfig: false,
    fix: 'suggestions',
    format: 'html',
    outputFile: 'out',
    maxWarnings: 3,
    baseline: 'record',
    baselineFile: 'old.json',
  });
  expect(parse('--max-warnings -1')).toHaveProperty('options.maxWarnings', Infinity);
});

test.each([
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
])('"%s" is refused', (line, message) => {
  expect(() => parse(line)).toThrow(UserError);
  expect(() => parse(line)).toThrow(message);
});

test('the flags are a promise, and the help lists each', () => {
  const promised = `rule strict no-types no-inline-config fix fix-suggestions format output-file max-warnings
    suppress-all prune-suppressions suppressions-location help version`.split(/\s+/);
  expect(Object.keys(flags)).toEqual(promised);
  for (const name of promised) expect(help).toContain(`--${name} `);
  expect([parse('run --help'), parse('-v')]).toEqual([{ kind: 'help' }, { kind: 'version' }]);
});
