// One project's program. It gives each of its files to the rules as a `Source` with types, and answers their questions
// about the other files.
import path from 'node:path';
import { ts } from 'ts-morph';
import type { Call, Definition, Host, Node, Place, Services, Sieve, Source } from '../../../eslint-plugin/engine.js';
import { FileError, type SourceFile } from '../../files/source-file.js';
import { typesOfNode, type BlindSpot } from '../../findings/blind-spot.js';
import { isDataFile } from '../data-files.js';
import { isDeclarationFile } from '../languages.js';
import { findingHooks } from '../lint.js';
import type { Parsed } from '../parse.js';
import { sharedSource } from '../to-source.js';
import { blindSpotsOf } from './blind-spots.js';
import { Callees, nameOfFunction } from './callees.js';
import { compilationOf, type Compilation } from './compilation.js';
import { Members } from './members.js';
import { functionNodeOf, nodesAround, tsNodeOf } from './node-map.js';
import { OtherFiles } from './other-files.js';
import { load, withSignals, type Part } from './program.js';
import { remembering } from '../../remembering.js';
import type { Repository } from './repository.js';
import { compileAll } from './shared-programs.js';
import { SilentSignals, type Verdict } from './silent-signals.js';
import { hasSyntaxError } from './source-files.js';
import type { Tsconfig } from './tsconfig.js';

interface Plan extends Part {
  repository: Repository;
  /** Texts that stand in for files, by absolute path. */
  edited?: ReadonlyMap<string, string>;
}

/**
 * `checked` join the project if it does not include them. Of its other files, tests, tables of data and the files of a
 * project within it are left out, unless they are imported.
 */
function partOf(repository: Repository, config: Tsconfig, checked: readonly string[]): Part {
  const isLeftOut = (file: string): boolean =>
    repository.isTest(file) ||
    repository.tsconfigs.ownerOf(file).folder.startsWith(config.folder + path.sep) ||
    isDataFile(repository.disk.text(file) ?? '');
  const needed = [...config.includes()].filter((file) => isDeclarationFile(file) || !isLeftOut(file));
  return { config, roots: [...new Set([...needed, ...checked])] };
}

export class TypedProject {
  readonly program: ts.Program;
  readonly #compilation: Compilation;
  readonly #members: Members;
  readonly #plan: Plan;
  readonly #callees: Callees;
  readonly #silentSignals: SilentSignals;
  readonly #others: OtherFiles;
  /** A test's tree lives only as long as it is in use. Any other is kept, since more calls may lead into it. */
  readonly #sources = new Map<ts.SourceFile, WeakRef<Source> | FileError>();
  readonly #kept: Source[] = [];
  readonly #consulted = new Set<Source>();

  private constructor(plan: Plan, compilation: Compilation) {
    this.#plan = plan;
    this.#compilation = compilation;
    this.program = compilation.build.program;
    this.#members = new Members(this.#compilation, plan.repository);
    this.#callees = new Callees(this.#compilation, this.#members);
    this.#silentSignals = new SilentSignals(this.#compilation);
    this.#others = new OtherFiles(plan.repository, {
      textOf: (file) => this.textOf(file),
      sourceOf: (file) => {
        const tree = this.#compilation.treeOf(file);
        return tree && this.#consult(tree);
      },
    });
  }

  static #compile(plan: Plan, like?: Compilation): TypedProject {
    const { repository, config, roots, edited } = plan;
    const alone = { repository, parts: [{ config, roots }], edited };
    return new TypedProject(plan, compilationOf(withSignals(alone, load(alone, like?.build))));
  }

  /** `checked` are absolute paths. */
  static open(repository: Repository, config: Tsconfig, checked: readonly string[]): TypedProject {
    return TypedProject.#compile({ ...partOf(repository, config, checked), repository });
  }

  /** Opens projects one after the other, with as few programs as give each its own types. */
  static *openAll(repository: Repository, checked: Map<Tsconfig, string[]>): Generator<[Tsconfig, TypedProject]> {
    const parts = [...checked].map(([config, files]) => partOf(repository, config, files));
    for (const [part, compilation] of compileAll(repository, parts))
      yield [part.config, new TypedProject({ ...part, repository }, compilation)];
  }

  /** This project as it would be with other texts in some files, which join it. Only those are parsed again. */
  withTexts(texts: ReadonlyMap<string, string>): TypedProject {
    const { roots, edited = [] } = this.#plan;
    const added = [...texts.keys()].filter((file) => !this.#compilation.treeOf(file));
    const plan = { ...this.#plan, roots: [...roots, ...added], edited: new Map([...edited, ...texts]) };
    return TypedProject.#compile(plan, this.#compilation);
  }

  /** The text that the program has for a file. Nothing for one that is not in it. */
  textOf(filename: string): string | undefined {
    if (!this.#compilation.treeOf(filename)) return undefined;
    return this.#plan.edited?.get(filename) ?? this.#plan.repository.disk.text(filename);
  }

  /** Nothing where the program does not have this very text. `parsed` spares a second parse. Throws a `FileError`. */
  sourceOf({ path: filename, text }: Pick<SourceFile, 'path' | 'text'>, parsed?: Parsed): Source | undefined {
    const file = this.textOf(filename) === text ? this.#compilation.treeOf(filename) : undefined;
    const source = file && this.#sourceOf(file, parsed);
    if (source instanceof FileError) throw source;
    return source;
  }

  /** Whether TypeScript's own parser found the file sound. It lets types pass in JavaScript, so that does not count. */
  vouchesFor(filename: string): boolean {
    const file = /\.[cm]?tsx?$/.test(filename) ? this.#compilation.treeOf(filename) : undefined;
    return file !== undefined && !hasSyntaxError(file);
  }

  /** Whether a file whose text shows no signal may have one by its types. */
  hasSilentSignal(filename: string): Verdict {
    const file = this.#compilation.treeOf(filename);
    return file ? this.#silentSignals.verdictOn(file) : 'no';
  }

  /** The members of interfaces and base classes that a member implements, however far up. */
  inheritedBy(member: ts.Node): ReadonlySet<ts.Declaration> {
    return this.#members.inheritedBy(member);
  }

  /** Whether all that a file imports, however indirectly, could be read. */
  seesAllOf(filename: string): boolean {
    const file = this.#compilation.treeOf(filename);
    return (
      file !== undefined && blindSpotsOf(new Set([file]), this.#compilation).every(({ name }) => name === typesOfNode)
    );
  }

  /** The name of the innermost named function around a place in a file that an analysis has led into. */
  functionAt({ file: filename, line, column }: Place): string | undefined {
    const file = this.#compilation.treeOf(filename);
    const offset = (file?.getLineStarts()[line - 1] ?? 0) + column - 1;
    return (
      file &&
      nodesAround(file, offset, offset + 1)
        .map(nameOfFunction)
        .findLast((name) => name !== undefined)
    );
  }

  /** What could not be seen from these files, or from those that their analysis led into. By default, from any. */
  blindSpotsFrom(filenames = this.#plan.roots): BlindSpot[] {
    const names = [...filenames, ...[...this.#consulted].map(({ filename }) => filename)];
    const files = names.flatMap((name) => this.#compilation.treeOf(name) ?? []);
    const unparsed = [...this.#sources].flatMap(([{ fileName }, source]): BlindSpot[] =>
      source instanceof FileError ? [{ kind: 'syntax', name: path.resolve(fileName) }] : [],
    );
    return [...unparsed, ...blindSpotsOf(new Set(files), this.#compilation)];
  }

  #sourceOf(file: ts.SourceFile, parsed?: Parsed): Source | FileError {
    const known = this.#sources.get(file);
    const alive = known instanceof FileError ? known : known?.deref();
    if (alive) return alive;
    const filename = path.resolve(file.fileName);
    try {
      const source = sharedSource(filename, this.textOf(filename) ?? '', this.#servicesOf(file), parsed);
      this.#sources.set(file, new WeakRef(source));
      if (!this.#plan.repository.isTest(filename)) this.#kept.push(source);
      return source;
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      this.#sources.set(file, error);
      return error;
    }
  }

  /** The source of a node that an analysis is led to. It is kept, and with it what has been worked out about it. */
  #consult(node: ts.Node): Source | undefined {
    const file = node.getSourceFile();
    const source = this.#compilation.own.has(file) && !file.isDeclarationFile ? this.#sourceOf(file) : undefined;
    if (!source || source instanceof FileError) return undefined;
    this.#consulted.add(source);
    return source;
  }

  #servicesOf(file: ts.SourceFile): Services {
    const calleeOf = remembering((call: Call) => {
      const node = tsNodeOf(file, call);
      return node && ts.isCallOrNewExpression(node) ? this.#callees.of(node) : undefined;
    });
    const definitionOf: Host['definitionOf'] = (call, sieve) => this.#definitionOf(calleeOf(call), sieve);
    const typed = { program: this.program, esTreeNodeToTSNodeMap: { get: (node: Node) => tsNodeOf(file, node) } };
    // ts-morph has its own copy of TypeScript's declarations, and enums of two copies never match.
    return {
      ...(typed as unknown as Services),
      abortlint: { ...findingHooks, project: this.#others, definitionOf },
    };
  }

  #definitionOf(callee: ts.Node | undefined, sieve?: Sieve): Definition | undefined {
    if (!callee) return undefined;
    const { fileName, text } = callee.getSourceFile();
    if (sieve && !sieve({ filename: path.resolve(fileName), text: text.slice(callee.pos, callee.end) }))
      return undefined;
    const source = this.#consult(callee);
    const fn = source && functionNodeOf(source, callee);
    return fn && { source, fn };
  }
}
