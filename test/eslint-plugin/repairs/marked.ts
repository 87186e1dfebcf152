import { Linter } from 'eslint';
import ts from 'typescript-eslint';
import { describe, expect, test } from 'vitest';
import plugin from '../../../eslint-plugin/index.js';
import { typed } from '../marked.js';

const edit = /⟦(?:([^→⟧]*)→)?([^⟧]*)⟧/g;

/** The findings of one rule. Code with a type annotation is read as TypeScript. */
export function findingsOf(rule: string, code: string, { hasTypes = false } = {}) {
  const { filename, languageOptions } = typed(code);
  const messages = new Linter().verify(
    code,
    {
      files: ['**/*.?s'],
      languageOptions: { parser: ts.parser, ...(hasTypes && languageOptions) },
      plugins: { abortlint: plugin },
      rules: { [`abortlint/${rule}`]: ['error', { harmless: true }] },
    },
    hasTypes ? `${languageOptions.parserOptions.tsconfigRootDir}/${filename}` : 'case.js',
  );
  expect(messages.filter(({ fatal }) => fatal)).toEqual([]);
  return messages;
}

/**
 * Tests the first suggestion of the first finding in each text. It inserts each `⟦text⟧` and makes each change
 * `⟦from→to⟧`. A text with neither has a finding, but no suggestion.
 */
export function suggests(rule: string, title: string, texts: string[], options = {}) {
  describe(`${rule}: ${title}`, () => {
    test.each(texts)('%s', (text) => {
      const code = text.replace(edit, '$1');
      const [finding] = findingsOf(rule, code, options);
      expect(finding).toBeDefined();
      const fix = finding.suggestions?.[0].fix;
      const output = fix ? code.slice(0, fix.range[0]) + fix.text + code.slice(fix.range[1]) : code;
      expect(output).toBe(text.replace(edit, '$2'));
    });
  });
}
