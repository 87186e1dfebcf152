import path from 'node:path';
import { Linter } from 'eslint';
import ts from 'typescript-eslint';
import { expect, test } from 'vitest';
import plugin from '../../eslint-plugin/index.js';

/** The findings of some rules in a TypeScript module, without types. */
export function findingsOf(rules: Linter.RulesRecord, code: string, filename = 'a.ts') {
  const named = Object.entries(rules).map(([name, entry]) => [`abortlint/${name}`, entry]);
  const config = { files: ['*.*'], languageOptions: { parser: ts.parser }, plugins: { abortlint: plugin } };
  const linter = new Linter({ cwd: path.resolve(filename, '..') });
  const messages = linter.verify(`${code}\nexport {};`, { ...config, rules: Object.fromEntries(named) }, filename);
  const fatal = messages.find((message) => message.fatal);
  if (fatal) throw new Error(`${fatal.message} in\n${code}`);
  return messages;
}

/** Tests that a rule's findings start at each `«` of a case, and nowhere else. */
export function flags(rule: string, cases: Record<string, string>, options?: object) {
  test.each(Object.entries(cases))('%s', (_, marked) => {
    const expected = marked
      .split('\n')
      .flatMap((text, index) => Array.from(text.matchAll(/«/g), (mark, count) => [index + 1, mark.index - count + 1]));
    const found = findingsOf({ [rule]: options ? [2, options] : 2 }, marked.replaceAll('«', ''));
    expect(found.map(({ line, column }) => [line, column])).toEqual(expected);
  });
}

export const messagesOf = (rule: string, code: string) => findingsOf({ [rule]: 2 }, code).map(({ message }) => message);
