// TypeScript's trees of files. The projects of a repository have many files in common, so a process keeps the latest.
import { Project, ts } from 'ts-morph';
import { FileError } from '../../files/source-file.js';
import { codeOfComponent } from '../components.js';
import { languageOf } from '../languages.js';

/** Where ts-morph's file system serves the lib.*.d.ts files that it bundles. */
export const libFolder = '/node_modules/typescript/lib';
export const isLib = (file: string): boolean => file.startsWith(`${libFolder}/lib.`);
export const bundledLibs = new Project().getModuleResolutionHost();

/** Characters of text, beyond those of the program in hand and in all. A tree takes about thirty times their room. */
const [keptBeyond, keptInAll] = [12_000_000, 24_000_000];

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

const isModuleSyntax = (node: ts.Statement): boolean =>
  ts.isImportDeclaration(node) ||
  ts.isExportDeclaration(node) ||
  ts.isExportAssignment(node) ||
  (ts.canHaveModifiers(node) && node.modifiers?.[0]?.kind === ts.SyntaxKind.ExportKeyword);

/** With `share`, the tree may be one that another program has, and is kept for the next. */
export function treeOf(
  file: string,
  text: string,
  given: ts.CreateSourceFileOptions,
  { options, share }: { options: ts.CompilerOptions; share: boolean },
): ts.SourceFile | undefined {
  const reading = { ...given, languageVersion: ts.ScriptTarget.Latest };
  if (!share) return parse(file, text, reading);
  // The compiler adds an import to a file that may have JSX.
  const ofJsx = languageOf(file) === 'ts' ? [] : [options.jsx, options.jsxImportSource];
  const key = [file, isLib(file) || reading.impliedNodeFormat, ...ofJsx].join('\0');
  const known = kept.get(key);
  const tree = known?.text === text ? known.tree : parse(file, text, reading);
  kept.delete(key);
  // Whether any other file is a module or a script depends on the options.
  if (tree && (tree.isDeclarationFile || tree.statements.some(isModuleSyntax))) kept.set(key, { text, tree });
  return tree;
}

/** Lets go of the trees that have gone unused for longest. */
export function forgetOldTrees(inHand: ts.Program): void {
  let [all, beyond] = [0, 0];
  for (const [key, { text, tree }] of [...kept].reverse()) {
    if (isLib(tree.fileName)) continue;
    all += text.length;
    if (inHand.getSourceFile(tree.fileName) !== tree) beyond += text.length;
    if (all > keptInAll || beyond > keptBeyond) kept.delete(key);
  }
}

/** TypeScript does not declare this list. The declared way to it also runs checks that cost as much as the parse. */
export const hasSyntaxError = (tree: ts.SourceFile): boolean =>
  (tree as unknown as { parseDiagnostics: unknown[] }).parseDiagnostics.length > 0;
