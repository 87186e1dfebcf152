// The repository's files as the search for a signal's sources reads them. It needs no types, so a file of another
// package costs one parse, and no larger program.
import path from 'node:path';
import { conventions, type Project, type Source } from '../../../eslint-plugin/engine.js';
import { isInDependency, relativePath } from '../../files/paths.js';
import { FileError } from '../../files/source-file.js';
import { isTestFile } from '../test-files.js';
import { sharedSource, untypedServices } from '../to-source.js';
import { entryPointsAround } from './entry-points.js';
import type { Repository } from './repository.js';

/** The files that a program has, with their types and with any edits that are not yet saved. */
interface Typed {
  textOf(file: string): string | undefined;
  sourceOf(file: string): Source | undefined;
}

export class OtherFiles implements Project {
  readonly #repository: Repository;
  readonly #typed: Typed;
  #inPrograms: Set<string> | undefined;
  readonly #untyped = new Map<string, Source | undefined>();

  constructor(repository: Repository, typed: Typed) {
    this.#repository = repository;
    this.#typed = typed;
  }

  filesNaming(word: string): string[] {
    return this.#repository.disk.filesNaming(this.#repository.root, word);
  }

  textOf(file: string): string | undefined {
    return this.#typed.textOf(file) ?? this.#repository.disk.text(file);
  }

  sourceOf(file: string): Source | undefined {
    if (this.#typed.textOf(file) !== undefined) return this.#typed.sourceOf(file);
    if (!this.#untyped.has(file)) this.#untyped.set(file, this.#read(file));
    return this.#untyped.get(file);
  }

  resolve(specifier: string, importer: string): string | undefined {
    const { resolver, tsconfigs } = this.#repository;
    const file = resolver.resolve(specifier, importer, tsconfigs.ownerOf(importer))?.resolvedFileName;
    return file === undefined || isInDependency(file) ? undefined : path.resolve(file);
  }

  isInProgram(file: string): boolean {
    const home = this.#repository.workspace.packageAround(path.dirname(file));
    return home !== undefined && (this.#inPrograms ??= this.#packagesInPrograms(home)).has(home);
  }

  entryPointsAround(file: string): string[] | 'unknown' {
    return entryPointsAround(file, this.#repository);
  }

  /** A program has a `bin`, or is private. An example or a test only tries a library out. */
  #packagesInPrograms(home: string): Set<string> {
    const { workspace, root } = this.#repository;
    const members = workspace.membersOf(root);
    const isProgram = (folder: string): boolean => {
      const { bin, private: isPrivate } = workspace.manifestIn(folder) ?? {};
      const place = `${relativePath(root, folder)}/`;
      return Boolean(bin ?? isPrivate) && !isTestFile(place) && !conventions.exampleFolder.test(place);
    };
    const found = new Set([home, ...members.values()].filter(isProgram));
    for (const folder of found)
      for (const name of Object.keys(workspace.manifestIn(folder)?.dependencies ?? {}))
        found.add(members.get(name) ?? folder);
    return found;
  }

  #read(file: string): Source | undefined {
    const text = this.textOf(file);
    try {
      return text === undefined ? undefined : sharedSource(file, text, untypedServices(this));
    } catch (error) {
      if (error instanceof FileError) return undefined;
      throw error;
    }
  }
}
