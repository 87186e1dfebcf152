// What a user has set aside stays hidden in ESLint: by a baseline, and when its finding changes rule or turns harmless.
import { Linter } from 'eslint';
import { describe, expect, test } from 'vitest';
import { formatBaseline } from '../../cli/baseline/baseline-file.js';
import { candidatesOf } from '../../cli/baseline/candidates.js';
import { Kind, nodesOf, splitLines } from '../../eslint-plugin/engine.js';
import { defineRule } from '../../eslint-plugin/rule.js';
import { findingsIn, read } from '../cli/samples.js';
import { scratch } from '../cli/scratch.js';

/** A rule that reports each call of one of `callees`, as harmless if that has no arguments. */
const ruleFor = (name: string, ...callees: string[]) =>
  defineRule({
    name,
    description: '',
    advice: '',
    preset: 'recommended',
    severity: 'error',
    messages: { found: 'Found.' },
    check: (source) =>
      nodesOf(source, Kind.CallExpression)
        .filter(({ callee }) => callees.includes(callee.name))
        .map(({ range, arguments: given }) => ({
          range,
          messageId: 'found',
          harmless: given[0] ? undefined : 'Idle.',
        })),
  });

const all = [
  ruleFor('no-unabortable-await'),
  ruleFor('forward-signal', 'load'),
  ruleFor('no-signal-gap'),
  ruleFor('no-ineffective-timeout', 'race'),
  ruleFor('no-leaked-listener', 'listen'),
];

const inFunction = (lines: string[], name = 'run') => `function ${name}(signal) {\n  ${lines.join('\n  ')}\n}\n`;

function lint(code: string, cwd = process.cwd(), file = 'a.js') {
  const config = {
    plugins: { abortlint: { rules: Object.fromEntries(all.map((rule) => [rule.name, rule])) } },
    rules: Object.fromEntries(all.map(({ name }) => [`abortlint/${name}`, 'error'])),
    linterOptions: { reportUnusedDisableDirectives: 'error' },
  };
  return new Linter({ cwd })
    .verify(code, config, `${cwd}/${file}`)
    .map(({ line, ruleId }) => `${line} ${ruleId?.replace('abortlint/', '') ?? 'unused'}`);
}

describe.each(['abortlint', 'eslint'])("%s's comment", (tool) => {
  const linted = (...lines: string[]) => lint(inFunction(lines.map((line) => line.replace('@', tool))));

  test.each(['no-unabortable-await', 'no-signal-gap'])('for %s hides a related rule, and counts as used', (rule) => {
    expect(linted(`// @-disable-next-line abortlint/${rule}`, 'load(1);', 'load(2);')).toEqual(['4 forward-signal']);
    expect(linted(`/* @-disable abortlint/${rule} */`, 'load(1);', '/* @-enable */')).toEqual([]);
  });

  test('hides no other mistake', () => {
    expect(linted('listen(load(1)); // @-disable-line abortlint/forward-signal')).toEqual(['2 no-leaked-listener']);
  });

  test('that turns a rule off for good covers only a rule that took findings over from it', () => {
    expect(linted('/* @-disable abortlint/no-signal-gap */', 'load(1);', 'race(1);')).toEqual(['3 forward-signal']);
  });

  test('counts as used when its finding has become harmless', () => {
    expect(linted('load(); // @-disable-line abortlint/forward-signal', 'load();')).toEqual([]);
  });
});

test("ESLint's comment is still unused where no rule finds anything", () => {
  expect(lint(inFunction(['other(); // eslint-disable-line abortlint/forward-signal']))).toEqual(['2 unused']);
});

describe('a baseline', () => {
  const code = inFunction(['load(1);']);
  const baselineOf = (file: string, ...rules: string[]) => {
    const findings = findingsIn(code, ...rules.map((rule) => read({ rule, file, line: 2 })));
    return formatBaseline({ suppressions: candidatesOf(findings, () => splitLines(code)).map(({ entry }) => entry) });
  };

  test.each([[['forward-signal']], [['no-unabortable-await']], [['forward-signal', 'no-signal-gap']]])(
    'of %j hides its line wherever that moves, and no copy of it',
    (rules) => {
      const { root } = scratch({ 'abortlint-suppressions.json': baselineOf('src/a.js', ...rules) });
      expect(lint(inFunction(['load(1);'], 'copy') + code, root, 'src/a.js')).toEqual(['2 forward-signal']);
      expect(lint(code, root, 'a.js')).toEqual(['2 forward-signal']);
    },
  );

  test('is read again when it changes, in any Unicode encoding, and hides nothing if it is damaged or newer', () => {
    const { root, write } = scratch();
    const good = baselineOf('a.js', 'forward-signal');
    const utf16 = Buffer.from(`\ufeff${good}`, 'utf16le');
    const unrelated = baselineOf('a.js', 'no-leaked-listener');
    const contents = [good, '<<<<<<<', `\ufeff${good}`, good.replace('1', '20'), utf16, unrelated];
    const counts = contents.map((content) => {
      write({ 'abortlint-suppressions.json': content });
      return lint(code, root).length;
    });
    expect(counts).toEqual([0, 1, 0, 1, 0, 1]);
  });

  test('does not reach into a repository below it', () => {
    const { root } = scratch({
      'abortlint-suppressions.json': baselineOf('lib/a.js', 'forward-signal'),
      'lib/.git': '',
    });
    expect(lint(code, root, 'lib/a.js')).toHaveLength(1);
  });

  test("leaves alone what ESLint's own baseline counts on", () => {
    const { root } = scratch({
      'abortlint-suppressions.json': baselineOf('a.js', 'forward-signal'),
      'eslint-suppressions.json': { 'a.js': { 'abortlint/forward-signal': { count: 1 } } },
    });
    expect(lint(code, root)).toHaveLength(1);
  });
});
