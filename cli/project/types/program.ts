// Builds TypeScript's program for one project, or for several that can share one, and notes what each file imports.
import path from 'node:path';
import { ts } from 'ts-morph';
import { foldersUpFrom, isInDependency } from '../../files/paths.js';
import { remembering } from '../../remembering.js';
import type { Repository } from './repository.js';
import { withOptions } from './resolver.js';
import { bundledLibs, forgetOldTrees, isLib, libFolder, treeOf } from './source-files.js';
import type { Tsconfig } from './tsconfig.js';

export interface Import {
  literal: ts.StringLiteralLike;
  /** The file that it means, as TypeScript names it. Nothing where it does not resolve. */
  target?: string;
}

/** What one project brings to a program. */
export interface Part {
  config: Tsconfig;
  /** Absolute paths. What they import joins them. */
  roots: readonly string[];
}

export interface Plan {
  repository: Repository;
  /** The first gives the options. */
  parts: readonly Part[];
  /** Texts that stand in for files, by absolute path. */
  edited?: ReadonlyMap<string, string>;
}

/** What has been read for a program. One of nearly the same files uses it again. */
interface Reading {
  trees: Map<string, { text: string; tree: ts.SourceFile | undefined }>;
  imports: WeakMap<ts.SourceFile, Import[]>;
}

export interface Build extends Reading {
  program: ts.Program;
  importedBy: (file: ts.SourceFile) => ts.SourceFile[];
}

function leaderOf({ parts: [first] }: Plan): Tsconfig {
  if (!first) throw new Error('A program needs a project.');
  return first.config;
}

export const optionsOf = (config: Tsconfig): ts.CompilerOptions =>
  withOptions(config, {
    // TypeScript 6 stopped taking in every @types package unasked, but a project on 5 counts on it.
    types: config.options.types ?? ['*'],
    allowJs: true,
    allowNonTsExtensions: true,
    maxNodeModuleJsDepth: 0,
    // Nothing is emitted, and other projects are read from their source, as in an editor.
    composite: false,
    importHelpers: false,
    noEmit: true,
  });

function hostFor(plan: Plan, { trees, imports }: Reading): ts.CompilerHost {
  const { repository, parts, edited } = plan;
  const { disk, resolver, tsconfigs } = repository;
  const first = leaderOf(plan);
  const configs = parts.map(({ config }) => config);
  const readFile = (file: string): string | undefined =>
    isLib(file) ? bundledLibs.readFile(file) : (edited?.get(path.resolve(file)) ?? disk.text(path.resolve(file)));
  const configOf = (file: string): Tsconfig => {
    if (isInDependency(file)) return first;
    const owner = tsconfigs.ownerOf(file);
    return configs.includes(owner) ? owner : (configs.find((each) => each.includes().has(file)) ?? owner);
  };
  const cache = ts.createModuleResolutionCache(first.folder, (name) => name);
  // Whether a file is an ES module is for its own project to say, so that it has one tree in all that import it.
  const readingOf = (file: string, given: ts.ScriptTarget | ts.CreateSourceFileOptions): ts.CreateSourceFileOptions => {
    const reading = typeof given === 'object' ? given : { languageVersion: given };
    const its = configOf(path.resolve(file));
    if (configs.includes(its)) return reading;
    return {
      ...reading,
      impliedNodeFormat: ts.getImpliedNodeFormatForFile(
        file,
        cache.getPackageJsonInfoCache(),
        resolver.view,
        its.options,
      ),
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
        trees.set(file, { text, tree: treeOf(file, text, readingOf(file, given), { options: first.options, share }) });
      }
      return trees.get(file)?.tree;
    },
    // Without it, the compiler parses a package.json anew for each file below it.
    getModuleResolutionCache: () => cache,
    resolveModuleNameLiterals(literals, importer, _reference, _options, file) {
      const its = configOf(path.resolve(importer));
      const modules = literals.map((literal) =>
        resolver.resolve(literal.text, importer, its, ts.getModeForUsageLocation(file, literal, its.options)),
      );
      // Of a file that an earlier program had, the compiler may ask only about the imports that did not resolve.
      if (literals.length >= (imports.get(file)?.length ?? 0))
        imports.set(
          file,
          literals.map((literal, index) => ({ literal, target: modules[index]?.resolvedFileName })),
        );
      return modules.map((resolvedModule) => ({ resolvedModule }));
    },
    getCurrentDirectory: () => first.folder,
    getDefaultLibLocation: () => libFolder,
    getDefaultLibFileName: (given) => `${libFolder}/${ts.getDefaultLibFileName(given)}`,
    getCanonicalFileName: (file) => (ts.sys.useCaseSensitiveFileNames ? file : file.toLowerCase()),
    useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    getNewLine: () => '\n',
    writeFile: () => undefined,
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
  };
}

const domLibrary = `${libFolder}/lib.dom.d.ts`;

export const isInstalled = ({ folder }: Tsconfig, { disk }: Repository): boolean =>
  foldersUpFrom(folder).some((each) => disk.isFolder(path.join(each, 'node_modules')));

/** With neither the DOM library nor @types/node, every signal would be `any`. With nothing installed that is certain. */
function surelyLacksSignals(config: Tsconfig, repository: Repository): boolean {
  const hasDom = config.options.lib?.some((name) => /dom|webworker/.test(name)) ?? true;
  return !hasDom && !isInstalled(config, repository);
}

/** Reads and parses the files, and asks nothing of the checker. */
export function load(
  plan: Plan,
  earlier?: Build,
  addsDom = surelyLacksSignals(leaderOf(plan), plan.repository),
): Build {
  const reading = { trees: new Map(earlier?.trees), imports: earlier?.imports ?? new WeakMap() };
  const roots = plan.parts.flatMap((part) => part.roots);
  const program = ts.createProgram({
    rootNames: addsDom ? [...roots, domLibrary] : roots,
    options: optionsOf(leaderOf(plan)),
    host: hostFor(plan, reading),
    oldProgram: plan.edited && earlier?.program,
  });
  forgetOldTrees(program);
  const importedBy = remembering((file: ts.SourceFile) =>
    (reading.imports.get(file) ?? []).flatMap(({ target }) => (target ? (program.getSourceFile(target) ?? []) : [])),
  );
  return { ...reading, program, importedBy };
}

/** A program in which `AbortSignal` has a type. */
export function withSignals(plan: Plan, build: Build): Build {
  const signal = build.program.getTypeChecker().resolveName('AbortSignal', undefined, ts.SymbolFlags.Type, false);
  return signal ? build : load(plan, build, true);
}
