// Reads tsconfig.json and jsconfig.json files, and says which project a file belongs to.
import path from 'node:path';
import { ts } from 'ts-morph';
import { foldersUpFrom } from '../../files/paths.js';
import type { Disk, Entries } from '../disk.js';
import { languageOf } from '../languages.js';
import { projectFolderOf } from '../project-folders.js';
import type { Workspace } from '../workspace.js';
import { asInstalled } from './as-installed.js';

export interface Tsconfig {
  /** An absolute path. An inferred project has none. */
  file?: string;
  folder: string;
  options: ts.CompilerOptions;
  /** The absolute paths of the files that it includes. */
  includes: () => ReadonlySet<string>;
  references: string[];
  /** What it extends, and could not be found. */
  missingBases: string[];
  /** Why it could not be used. Its files then get the options of an inferred project. */
  fault?: string;
}

/** An option or a value that only another version of TypeScript knows, or an empty list of files, spoils no type. */
const harmless = new Set([5023, 5025, 6046, 18002, 18003]);
const missingBase = new Set([5083, 6053]);

/** As an editor has them for a file with no config. Each file is a module, so that unrelated scripts do not clash. */
const inferredOptions: ts.CompilerOptions = {
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.Preserve,
  moduleDetection: ts.ModuleDetectionKind.Force,
  jsx: ts.JsxEmit.Preserve,
};

type Patterns = readonly string[] | undefined;

/** The code behind `ts.sys.readDirectory`, which takes the file system as an argument. TypeScript does not declare it. */
const { matchFiles } = ts as unknown as {
  matchFiles: (
    folder: string,
    extensions: Patterns,
    excludes: Patterns,
    includes: Patterns,
    caseSensitive: boolean,
    cwd: string,
    depth: number | undefined,
    entries: (folder: string) => Entries,
    realPath: Disk['realPath'],
  ) => string[];
};

function describe({ file, start = 0, messageText }: ts.Diagnostic): string {
  const cause = ts.flattenDiagnosticMessageText(messageText, ' ').replace(/\.$/, '');
  return file ? `${cause} (line ${file.getLineAndCharacterOfPosition(start).line + 1})` : cause;
}

export class Tsconfigs {
  readonly #disk: Disk;
  readonly #workspace: Workspace;
  readonly #read = new Map<string, Tsconfig>();
  readonly #closest = new Map<string, Tsconfig | undefined>();
  readonly #nearest = new Map<string, Tsconfig>();

  constructor(disk: Disk, workspace: Workspace) {
    this.#disk = disk;
    this.#workspace = workspace;
  }

  /**
   * A file's nearest config, unless that leaves it to one that it references. A file that no project includes, as tests
   * and scripts often are, goes with the nearest all the same.
   */
  ownerOf(file: string): Tsconfig {
    const nearest = this.#nearestTo(path.dirname(file));
    if (nearest.references.length === 0) return nearest;
    const reached = new Set([nearest]);
    for (const config of reached) {
      if (config.includes().has(file)) return config;
      for (const reference of config.references) reached.add(this.read(reference));
    }
    const candidates = [...reached].filter(({ folder }) => file.startsWith(folder + path.sep));
    // A broken config lists no files, and may be the one that is meant.
    const broken = candidates.find(({ fault }) => fault !== undefined);
    return (
      broken ??
      (languageOf(file) === 'component' ? this.#closestTo(path.dirname(file), candidates) : undefined) ??
      nearest
    );
  }

  /** TypeScript lists no components, so one goes with the code that is closest to it. */
  #closestTo(folder: string, candidates: Tsconfig[]): Tsconfig | undefined {
    if (!this.#closest.has(folder)) {
      const hasCodeIn = (above: string, config: Tsconfig): boolean =>
        [...config.includes()].some((file) => file.startsWith(above + path.sep));
      const nearestFirst = foldersUpFrom(folder).flatMap((above) =>
        candidates.filter((each) => hasCodeIn(above, each)),
      );
      this.#closest.set(folder, nearestFirst[0]);
    }
    return this.#closest.get(folder);
  }

  read(file: string): Tsconfig {
    const config = this.#read.get(file) ?? this.#describe(file);
    this.#read.set(file, config);
    return config;
  }

  #nearestTo(folder: string): Tsconfig {
    let config = this.#nearest.get(folder);
    if (config) return config;
    const { folder: home, config: file } = projectFolderOf(folder, this.#disk.isFile);
    config = file === undefined ? (this.#read.get(home) ?? inferredIn(home)) : this.read(file);
    this.#read.set(file ?? home, config);
    this.#nearest.set(folder, config);
    return config;
  }

  #describe(file: string): Tsconfig {
    const folder = path.dirname(file);
    const { parsed, faults } = this.#parse(file, false);
    const fault = faults.find(({ code }) => !harmless.has(code) && !(parsed && missingBase.has(code)));
    if (fault || !parsed) return { ...inferredIn(folder), file, fault: fault ? describe(fault) : 'it cannot be read' };
    let included: Set<string> | undefined;
    return {
      file,
      folder,
      options: parsed.options,
      includes: () =>
        (included ??= new Set(this.#parse(file, true).parsed?.fileNames.map((name) => path.resolve(name)))),
      references: (parsed.projectReferences ?? []).map((each) => path.resolve(ts.resolveProjectReferencePath(each))),
      missingBases: faults
        .filter(({ code }) => missingBase.has(code))
        .map((each) => /'(.*)'/.exec(describe(each))?.[1] ?? ''),
    };
  }

  /** The options of many configs are needed, and the files of few. To list those is the slow part. */
  #parse(file: string, withFiles: boolean): { parsed?: ts.ParsedCommandLine; faults: readonly ts.Diagnostic[] } {
    const { entries, realPath } = this.#disk;
    const { useCaseSensitiveFileNames } = ts.sys;
    const faults: ts.Diagnostic[] = [];
    const parsed = ts.getParsedCommandLineOfConfigFile(file, undefined, {
      ...asInstalled(this.#disk, this.#workspace),
      useCaseSensitiveFileNames,
      getCurrentDirectory: () => path.dirname(file),
      readDirectory: (folder, extensions, excludes, includes, depth) =>
        withFiles
          ? matchFiles(
              folder,
              extensions,
              excludes,
              includes,
              useCaseSensitiveFileNames,
              folder,
              depth,
              entries,
              realPath,
            )
          : [],
      onUnRecoverableConfigFileDiagnostic: (fault) => faults.push(fault),
    });
    return { parsed, faults: parsed ? ts.getConfigFileParsingDiagnostics(parsed) : faults };
  }
}

const inferredIn = (folder: string): Tsconfig => ({
  folder,
  options: inferredOptions,
  includes: () => new Set(),
  references: [],
  missingBases: [],
});
