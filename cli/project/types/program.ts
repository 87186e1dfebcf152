// Builds TypeScript's program for one project, and notes what each of its files imports.
import path from 'node:path';
import { ts } from 'ts-morph';
import { foldersUpFrom, isInDependency } from '../../files/paths.js';
import type { Repository } from './repository.js';
import { withOptions } from './resolver.js';
import { bundledLibs, forgetOldTrees, isLib, libFolder, treeOf } from './source-files.js';
import type { Tsconfig } from './tsconfig.js';

export interface Import {
  literal: ts.StringLiteralLike;
  /** The file that it means, as TypeScript names it. Nothing where it does not resolve. */
  target?: string;
}

export interface Compilation {
  program: ts.Program;
  checker: ts.TypeChecker;
  /** The repository's files in the program, as against libraries and dependencies, with what each imports. */
  own: ReadonlyMap<ts.SourceFile, Import[]>;
  /** The trees by the text that they were made from, for a program of nearly the same files to use again. */
  trees: Trees;
}

type Trees = Map<string, { text: string; tree: ts.SourceFile | undefined }>;

export interface Plan {
  repository: Repository;
  config: Tsconfig;
  /** Absolute paths. What they import joins them. */
  roots: readonly string[];
  /** Texts that stand in for files, by absolute path. */
  edited?: ReadonlyMap<string, string>;
}

function hostFor(
  plan: Plan,
  options: ts.CompilerOptions,
  imports: Map<ts.SourceFile, Import[]>,
  trees: Trees,
): ts.CompilerHost {
  const { repository, config, edited } = plan;
  const { disk, resolver, tsconfigs } = repository;
  const readFile = (file: string): string | undefined =>
    isLib(file) ? bundledLibs.readFile(file) : (edited?.get(path.resolve(file)) ?? disk.text(path.resolve(file)));
  const configOf = (file: string): Tsconfig =>
    isInDependency(file) || config.includes().has(file) ? config : tsconfigs.ownerOf(file);
  const manifests = ts.createModuleResolutionCache(config.folder, (name) => name).getPackageJsonInfoCache();
  // Whether a file is an ES module is for its own project to say, so that it has one tree in all that import it.
  const readingOf = (file: string, given: ts.ScriptTarget | ts.CreateSourceFileOptions): ts.CreateSourceFileOptions => {
    const reading = typeof given === 'object' ? given : { languageVersion: given };
    const its = configOf(path.resolve(file));
    if (its === config) return reading;
    return {
      ...reading,
      impliedNodeFormat: ts.getImpliedNodeFormatForFile(file, manifests, resolver.view, its.options),
    };
  };
  return {
    ...resolver.view,
    readFile,
    fileExists: (file) => (isLib(file) ? bundledLibs.fileExists(file) : disk.isFile(file)),
    getDirectories: (folder) => disk.entries(folder).directories,
    getSourceFile(file, given) {
      const text = readFile(file);
      if (text === undefined) return undefined;
      if (trees.get(file)?.text !== text) {
        // No other project imports a test.
        const share = isInDependency(file) || !repository.isTest(file);
        trees.set(file, { text, tree: treeOf(file, text, readingOf(file, given), { options, share }) });
      }
      return trees.get(file)?.tree;
    },
    resolveModuleNameLiterals(literals, importer, _reference, _options, file) {
      const its = configOf(path.resolve(importer));
      const modules = literals.map((literal) =>
        resolver.resolve(literal.text, importer, its, ts.getModeForUsageLocation(file, literal, its.options)),
      );
      imports.set(
        file,
        literals.map((literal, index) => ({ literal, target: modules[index]?.resolvedFileName })),
      );
      return modules.map((resolvedModule) => ({ resolvedModule }));
    },
    getCurrentDirectory: () => config.folder,
    getDefaultLibLocation: () => libFolder,
    getDefaultLibFileName: (given) => `${libFolder}/${ts.getDefaultLibFileName(given)}`,
    getCanonicalFileName: (file) => (ts.sys.useCaseSensitiveFileNames ? file : file.toLowerCase()),
    useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    getNewLine: () => '\n',
    writeFile: () => undefined,
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
  };
}

export function compile(plan: Plan, earlier?: Trees): Compilation {
  const options = withOptions(plan.config, {
    // TypeScript 6 stopped taking in every @types package unasked, but a project on 5 counts on it.
    types: plan.config.options.types ?? ['*'],
    allowJs: true,
    allowNonTsExtensions: true,
    maxNodeModuleJsDepth: 0,
    // Nothing is emitted, and other projects are read from their source, as in an editor.
    composite: false,
    importHelpers: false,
    noEmit: true,
  });
  const imports = new Map<ts.SourceFile, Import[]>();
  const trees = new Map(earlier);
  const host = hostFor(plan, options, imports, trees);
  const create = (addsDom: boolean): ts.Program =>
    ts.createProgram({ rootNames: addsDom ? [...plan.roots, `${libFolder}/lib.dom.d.ts`] : plan.roots, options, host });
  // With neither the DOM library nor @types/node, every signal would be `any`. With nothing installed that is certain.
  const hasDom = options.lib?.some((name) => /dom|webworker/.test(name)) ?? true;
  const isInstalled = foldersUpFrom(plan.config.folder).some((each) =>
    plan.repository.disk.isFolder(path.join(each, 'node_modules')),
  );
  let program = create(!hasDom && !isInstalled);
  if (!program.getTypeChecker().resolveName('AbortSignal', undefined, ts.SymbolFlags.Type, false))
    program = create(true);
  forgetOldTrees(program);
  const files = program.getSourceFiles().filter(({ fileName }) => !isInDependency(fileName));
  return {
    program,
    checker: program.getTypeChecker(),
    trees,
    own: new Map(files.map((file) => [file, imports.get(file) ?? []])),
  };
}
