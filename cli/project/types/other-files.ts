// The repository's files as the search for a signal's sources reads them. It needs no types, so a file of another
// package costs one parse, and no larger program.
import path from 'node:path';
import type { Project, Source } from '../../../eslint-plugin/engine.js';
import { isInDependency } from '../../files/paths.js';
import { FileError } from '../../files/source-file.js';
import { parse } from '../parse.js';
import { untypedSource } from '../to-source.js';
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

  isTest(file: string): boolean {
    return this.#repository.isTest(file);
  }

  packageOf(file: string): string | undefined {
    return this.#repository.workspace.packageAround(path.dirname(file));
  }

  entryPointsAround(file: string): string[] | 'unknown' {
    return entryPointsAround(file, this.#repository);
  }

  #read(file: string): Source | undefined {
    const text = this.textOf(file);
    try {
      return text === undefined ? undefined : untypedSource(file, parse(file, text, { recover: true }), this);
    } catch (error) {
      if (error instanceof FileError) return undefined;
      throw error;
    }
  }
}
