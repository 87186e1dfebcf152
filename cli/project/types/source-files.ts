// TypeScript's trees of files. The projects of a repository have many files in common, so a process keeps the latest.
import { Project, ts } from 'ts-morph';
import { FileError } from '../../files/source-file.js';
import { codeOfComponent } from '../components.js';
import { isDeclarationFile, languageOf } from '../languages.js';

/** Where ts-morph's file system serves the lib.*.d.ts files that it bundles. */
export const libFolder = '/node_modules/typescript/lib';
export const isLib = (file: string): boolean => file.startsWith(`${libFolder}/lib.`);
export const bundledLibs = new Project().getModuleResolutionHost();

/** Of text. A tree takes about thirty times the room of its text. */
const keptCharacters = 8_000_000;

/** The last used comes last. */
const kept = new Map<string, { text: string; tree: ts.SourceFile }>();

const scriptKinds = { jsx: ts.ScriptKind.JSX, ts: ts.ScriptKind.TS, tsx: ts.ScriptKind.TSX };

function parse(file: string, text: string, reading: ts.CreateSourceFileOptions): ts.SourceFile | undefined {
  try {
    if (languageOf(file) !== 'component') return ts.createSourceFile(file, text, reading);
    const { code, dialect } = codeOfComponent(file, text);
    // A component is a module, though it may import nothing.
    return ts.createSourceFile(file, `${code}\nexport {};`, reading, false, scriptKinds[dialect]);
  } catch (error) {
    // A file too deep for TypeScript, or a component in another language, is left out. The program does without it.
    if (error instanceof RangeError || error instanceof FileError) return undefined;
    throw error;
  }
}

/** With `share`, the tree may be one that another program has, and is kept for the next. */
export function treeOf(
  file: string,
  text: string,
  given: ts.ScriptTarget | ts.CreateSourceFileOptions,
  { options, share }: { options: ts.CompilerOptions; share: boolean },
): ts.SourceFile | undefined {
  const reading = { ...(typeof given === 'object' && given), languageVersion: ts.ScriptTarget.Latest };
  if (!share) return parse(file, text, reading);
  // These decide whether a file is a module, and what it imports unasked.
  const { moduleDetection, jsx, jsxImportSource, importHelpers } = isDeclarationFile(file)
    ? ({} as typeof options)
    : options;
  const ofJsx = languageOf(file) === 'ts' ? [] : [jsx, jsxImportSource];
  const key = [file, isLib(file) || reading.impliedNodeFormat, moduleDetection, importHelpers, ...ofJsx].join('\0');
  const known = kept.get(key);
  const tree = known?.text === text ? known.tree : parse(file, text, reading);
  kept.delete(key);
  if (tree) kept.set(key, { text, tree });
  return tree;
}

/** Lets go of the trees that have gone unused for longest. */
export function forgetOldTrees(): void {
  let size = 0;
  for (const [key, { text, tree }] of [...kept].reverse())
    if (!isLib(tree.fileName) && (size += text.length) > keptCharacters) kept.delete(key);
}

/** TypeScript does not declare this list. The declared way to it also runs checks that cost as much as the parse. */
export const hasSyntaxError = (tree: ts.SourceFile): boolean =>
  (tree as unknown as { parseDiagnostics: unknown[] }).parseDiagnostics.length > 0;
