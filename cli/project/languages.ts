// The kinds of file that are checked, by their extensions.
import path from 'node:path';

export type Dialect = 'jsx' | 'ts' | 'tsx';

/** JavaScript is always read as JSX, which only adds to it. That is not so for TypeScript, where `<T>x` is a cast. */
const languages = new Map<string, Dialect | 'component'>([
  ['.js', 'jsx'],
  ['.mjs', 'jsx'],
  ['.cjs', 'jsx'],
  ['.jsx', 'jsx'],
  ['.ts', 'ts'],
  ['.mts', 'ts'],
  ['.cts', 'ts'],
  ['.tsx', 'tsx'],
  ['.vue', 'component'],
  ['.svelte', 'component'],
  ['.astro', 'component'],
]);

export const extensions = [...languages.keys()];

export const languageOf = (file: string): Dialect | 'component' | undefined =>
  languages.get(path.extname(file).toLowerCase());

export const isAstro = (file: string): boolean => /\.astro$/i.test(file);

export const isDeclarationFile = (file: string): boolean => /\.d(\.[^./\\]+)?\.[cm]?ts$/i.test(file);
