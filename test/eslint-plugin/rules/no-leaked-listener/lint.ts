import { Linter } from 'eslint';
import ts from 'typescript-eslint';
import plugin from '../../../../eslint-plugin/index.js';

const linter = new Linter();

/** The rule's findings in TypeScript source, or with `a.js` as the name, in JavaScript read by ESLint's own parser. */
export function lint(code: string, { filename = 'a.ts', settings = {} } = {}) {
  const messages = linter.verify(
    code,
    {
      files: ['*.*'],
      languageOptions: filename.endsWith('.ts') ? { parser: ts.parser } : {},
      plugins: { abortlint: plugin },
      settings: { abortlint: settings },
      rules: { 'abortlint/no-leaked-listener': 'error' },
    },
    filename,
  );
  const fatal = messages.find((message) => message.fatal);
  if (fatal) throw new Error(`${fatal.message} in\n${code}`);
  return messages;
}
