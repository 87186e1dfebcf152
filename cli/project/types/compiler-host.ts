import { Project, ts } from 'ts-morph';
import { realPathOf, statOf } from '../../files/paths.js';
import { textIfReadable } from '../../files/source-file.js';

/** Where ts-morph's file system serves the lib.*.d.ts files that it bundles. */
const libFolder = '/node_modules/typescript/lib';
const isLib = (file: string): boolean => file.startsWith(`${libFolder}/lib.`);
const bundled = new Project().getModuleResolutionHost();

/** With our own decoding, so that an offset means the same in TypeScript's tree as in oxc's. */
export const readFile = (file: string): string | undefined =>
  isLib(file) ? bundled.readFile(file) : textIfReadable(file);

const libs = new Map<string, ts.SourceFile | undefined>();

function parseFile(file: string, given: ts.ScriptTarget | ts.CreateSourceFileOptions): ts.SourceFile | undefined {
  const text = readFile(file);
  if (text === undefined) return undefined;
  try {
    return ts.createSourceFile(file, text, given);
  } catch (error) {
    // A file too deep for TypeScript is left out of the program, which does without it.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** The libs are the same for every project, and often the larger part of it, so they alone are kept. */
function getSourceFile(file: string, given: ts.ScriptTarget | ts.CreateSourceFileOptions): ts.SourceFile | undefined {
  if (!isLib(file)) return parseFile(file, given);
  if (!libs.has(file)) libs.set(file, parseFile(file, given));
  return libs.get(file);
}

export function compilerHostIn(
  folder: string,
): ts.CompilerHost & Pick<ts.WatchCompilerHost<never>, 'useSourceOfProjectReferenceRedirect'> {
  return {
    getSourceFile,
    readFile,
    fileExists: (file) => (isLib(file) ? bundled.fileExists(file) : statOf(file)?.isFile() === true),
    directoryExists: (file) => statOf(file)?.isDirectory() === true,
    getDirectories: (file) => ts.sys.getDirectories(file),
    readDirectory: (...query) => ts.sys.readDirectory(...query),
    realpath: realPathOf,
    getCurrentDirectory: () => folder,
    getDefaultLibLocation: () => libFolder,
    getDefaultLibFileName: (options) => `${libFolder}/${ts.getDefaultLibFileName(options)}`,
    getCanonicalFileName: (file) => (ts.sys.useCaseSensitiveFileNames ? file : file.toLowerCase()),
    useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    getNewLine: () => '\n',
    writeFile: () => undefined,
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
    // As an editor does: a referenced project is read from its source, and need not have been built.
    useSourceOfProjectReferenceRedirect: () => true,
  };
}
