import { parseSync, type ParseResult, type ParserOptions } from 'oxc-parser';
import { locatorOf } from '../files/lines.js';
import { FileError } from '../files/source-file.js';
import { codeOfComponent } from './components.js';
import { isDeclarationFile, languageOf, type Dialect } from './languages.js';

export interface Parsed {
  /** What the parser read. It has the length and the lines of the file's text. */
  code: string;
  result: ParseResult;
}

function codeOf(file: string, text: string): { code: string; dialect: Dialect } {
  // A file with no known extension was named outright: a script with a shebang, as a rule.
  const language = languageOf(file) ?? 'tsx';
  return language === 'component' ? codeOfComponent(text) : { code: text, dialect: language };
}

/** The ways to read a file, the likeliest first. */
function readingsOf(file: string, code: string, dialect: Dialect): ParserOptions[] {
  if (isDeclarationFile(file)) return [{ lang: 'dts' }];
  const readings: ParserOptions[] = [
    { lang: dialect, sourceType: 'unambiguous' },
    { lang: dialect, sourceType: 'module' },
    { lang: dialect, sourceType: 'commonjs' },
  ];
  // The common part of Flow is written as TypeScript is.
  return dialect === 'jsx' && code.includes('@flow') ? [...readings, { lang: 'tsx', sourceType: 'module' }] : readings;
}

function syntaxError({ code, result }: Parsed): FileError {
  if (code.includes('\0')) return new FileError('Cannot be parsed: it is not text.');
  const [error] = result.errors;
  const position = locatorOf(code)(Math.max(0, ...(error?.labels ?? []).map(({ start }) => start)));
  return new FileError(`Cannot be parsed: ${error?.message.replace(/\.$/, '') ?? 'unknown cause'}.`, position);
}

/**
 * Throws a `FileError`. The tree is built only when `result.program` is read, so a check of the syntax alone is cheap.
 * With `semantic`, what only scopes reveal is an error too, such as a name declared twice.
 */
export function parse(file: string, text: string, { semantic = false } = {}): Parsed {
  const { code, dialect } = codeOf(file, text);
  const failures: FileError[] = [];
  for (const reading of readingsOf(file, code, dialect)) {
    // The scope analysis needs TypeScript's shape of tree, for JavaScript too.
    const options = { ...reading, astType: 'ts', preserveParens: false, showSemanticErrors: semantic } as const;
    const parsed = { code, result: parseSync(file, code, options) };
    if (parsed.result.errors.length === 0) return parsed;
    failures.push(syntaxError(parsed));
  }
  // The reading that got furthest is the one that the author meant.
  throw failures.reduce((best, next) => ((next.position?.line ?? 0) > (best.position?.line ?? 0) ? next : best));
}
