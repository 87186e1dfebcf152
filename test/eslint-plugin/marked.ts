import path from 'node:path';

const unmarked = (code: string) => code.replace(/[«»]/g, '');

function positionAt(code: string, offset: number) {
  const lines = unmarked(code.slice(0, offset)).split('\n');
  return [lines.length, lines.at(-1)!.length + 1];
}

/** A case for the rule tester with one finding, which stands between `«` and `»`. */
export function marked(code: string, messageId: string) {
  const [line, column] = positionAt(code, code.indexOf('«'));
  const [endLine, endColumn] = positionAt(code, code.indexOf('»'));
  return { code: unmarked(code), errors: [{ messageId, line, column, endLine, endColumn }] };
}

export const root = path.join(import.meta.dirname, 'typed-project');

/** Makes a case run with types, beside `./library`. Left to guess, the parser would in CI type the file on disk instead. */
export const typed = <T extends object>(test: T | string) => ({
  ...(typeof test === 'string' ? { code: test } : test),
  filename: 'case.ts',
  languageOptions: {
    parserOptions: { project: './tsconfig.json', tsconfigRootDir: root, disallowAutomaticSingleRunInference: true },
  },
});
