// Parses a file with oxc, in the way that its author meant it to be read.
import { parseSync, rawTransferSupported, type ParseResult, type ParserOptions } from 'oxc-parser';
import { locatorOf, type Position } from '../../eslint-plugin/engine.js';
import { FileError } from '../files/source-file.js';
import { codeOfComponent } from './components.js';
import { isAstro, isDeclarationFile, languageOf, type Dialect } from './languages.js';

export interface Parsed {
  /** What the parser read. It has the length and the lines of the file's text. */
  code: string;
  result: ParseResult;
  /** An error that the parser got past, so that the tree is whole all the same. */
  recoveredFrom?: { cause: string; position: Position };
}

type Reading = Pick<ParserOptions, 'lang' | 'sourceType'>;

function codeOf(file: string, text: string): { code: string; dialect: Dialect } {
  // A file with no known extension was named outright: a script with a shebang, as a rule.
  const language = languageOf(file) ?? 'tsx';
  return language === 'component' ? codeOfComponent(file, text) : { code: text, dialect: language };
}

const likeliestReading = (file: string, dialect: Dialect): Reading => ({
  lang: isDeclarationFile(file) ? 'dts' : dialect,
  sourceType: isAstro(file) ? 'module' : 'unambiguous',
});

/**
 * Another way to read a file, where the first failure calls for one. To try them all would be slow: the parser draws
 * a frame for each error, and a wrong reading of a minified file gives thousands.
 */
function secondReading({ code, result }: Parsed, first: Reading): Reading | undefined {
  const message = result.errors[0]?.message ?? '';
  if (/\b(return|new\.target)\b/.test(message) && !result.module.hasModuleSyntax)
    return { ...first, sourceType: 'commonjs' };
  if (/\b(await|using)\b/.test(message)) return { ...first, sourceType: 'module' };
  // The common part of Flow is written as TypeScript is.
  return first.lang === 'jsx' && code.includes('@flow') ? { ...first, lang: 'tsx' } : undefined;
}

/** In characters. The tree of a larger file is built only if it is read, since it takes a hundred times the room. */
const mostToBuildAtOnce = 500_000;

/** Reads the tree straight from the parser's memory, which takes a third of the time that JSON does. */
function parseRaw(file: string, code: string, options: ParserOptions): ParseResult | undefined {
  if (code.length > mostToBuildAtOnce || !rawTransferSupported()) return undefined;
  try {
    return parseSync(file, code, { ...options, rawTransfer: true });
  } catch {
    // The system has refused the gigabytes of addresses that this reserves, or the tree is too deep for the stack.
    return undefined;
  }
}

function read(file: string, code: string, reading: Reading, showSemanticErrors: boolean): Parsed {
  // The scope analysis needs TypeScript's shape of tree, for JavaScript too.
  const options = { ...reading, astType: 'ts', range: true, preserveParens: false, showSemanticErrors } as const;
  try {
    return { code, result: parseRaw(file, code, options) ?? parseSync(file, code, options) };
  } catch (error) {
    // The tree is then handed over as one JSON string, and V8 limits the length of those.
    if (!(error instanceof Error && error.message.includes('rust `String`'))) throw error;
    throw new FileError('Cannot be parsed: its syntax tree is larger than the limit of 512 MB.');
  }
}

/** The last place that the first error points at: an earlier one is only where a bracket was opened. */
const offsetOfError = ({ result }: Parsed): number =>
  Math.max(0, ...(result.errors[0]?.labels ?? []).map(({ start }) => start));

/** After an error that it cannot get past, the parser gives an empty program, or the statements before the error. */
function reachedTheEnd({ code, result }: Parsed): boolean {
  const last = result.program.body.at(-1);
  if (!last || result.errors.some(({ message }) => message.startsWith('Unterminated'))) return false;
  const comments = result.comments.filter(({ start }) => start >= last.end);
  const starts = [last.end, ...comments.map(({ end }) => end)];
  return starts.every((start, index) => code.slice(start, comments[index]?.start).trim() === '');
}

/**
 * Throws a `FileError`.
 * With `semantic`, what only scopes reveal is an error too, such as a name declared twice. With `recover`, an error
 * that leaves the tree whole, such as the `abstract async` that older TypeScript allowed, is not thrown.
 */
export function parse(file: string, text: string, { semantic = false, recover = false } = {}): Parsed {
  const { code, dialect } = codeOf(file, text);
  const likeliest = likeliestReading(file, dialect);
  const first = read(file, code, likeliest, semantic);
  // Astro's code is the body of a function, though it has imports.
  const isAllowed = ({ message }: { message: string }): boolean => isAstro(file) && message.includes("'return'");
  if (first.result.errors.every(isAllowed)) return first;

  const other = secondReading(first, likeliest);
  const second = other ? read(file, code, other, semantic) : first;
  if (second.result.errors.length === 0) return second;

  if (code.includes('\0')) throw new FileError('Cannot be parsed: it is not text.');
  // The reading that got further is the one that the author meant.
  const meant = offsetOfError(second) > offsetOfError(first) ? second : first;
  const cause = meant.result.errors[0]?.message.replace(/\.$/, '') ?? '';
  const position = locatorOf(code)(offsetOfError(meant));
  if (recover && reachedTheEnd(meant)) return { ...meant, recoveredFrom: { cause, position } };
  throw new FileError(`Cannot be parsed: ${cause}.`, position);
}

/**
 * Whether a file parses at the first try. No tree leaves the parser, so this takes a third of the time of `parse`, which
 * has the last word where this says no. Throws a `FileError`.
 */
export function surelyParses(file: string, text: string): boolean {
  const { code, dialect } = codeOf(file, text);
  // oxc does not declare this option yet. A release that lacks it gives the same answer more slowly.
  const options = { ...likeliestReading(file, dialect), experimentalLazy: rawTransferSupported() };
  try {
    const result: ParseResult & { dispose?: () => void } = parseSync(file, code, options);
    const isSound = result.errors.length === 0;
    result.dispose?.();
    return isSound;
  } catch {
    return false;
  }
}
