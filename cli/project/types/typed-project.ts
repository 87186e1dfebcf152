import path from 'node:path';
import { ts } from 'ts-morph';
import type { Call, Definition, Node, Services, Source } from '../../../eslint-plugin/engine.js';
import { packageOf, relativePath } from '../../files/paths.js';
import { FileError, type SourceFile } from '../../files/source-file.js';
import { languageOf } from '../languages.js';
import { relate } from '../lint.js';
import { parse } from '../parse.js';
import { toSource } from '../to-source.js';
import { Callees } from './callees.js';
import { compilerHostIn } from './compiler-host.js';
import { functionNodeOf, tsNodeOf } from './node-map.js';
import type { Tsconfig } from './tsconfig.js';

function createProgram({ file, parsed, includes }: Tsconfig, checked: string[]): ts.Program {
  const added = checked.filter((each) => !includes.has(each));
  const options: ts.CompilerOptions = {
    // TypeScript 6 stopped taking in every @types package unasked, but a project on 5 counts on it.
    types: ['*'],
    ...parsed.options,
    ...(added.some((each) => languageOf(each) === 'jsx') && { allowJs: true }),
  };
  // A spread leaves out this hidden property, which tells the compiler that there is a tsconfig.json.
  Object.defineProperty(options, 'configFile', { value: parsed.options.configFile });
  return ts.createProgram({
    rootNames: [...parsed.fileNames, ...added],
    options,
    projectReferences: parsed.projectReferences,
    host: compilerHostIn(path.dirname(file)),
  });
}

/** One tsconfig.json's program. It gives each of its files to the rules as one `Source`, with types. */
export class TypedProject {
  readonly #folder: string;
  readonly #program: ts.Program;
  readonly #callees: Callees;
  readonly #sources = new Map<ts.SourceFile, Source | FileError>();

  /** `checked` are absolute paths, and join the project if it does not include them. */
  constructor(tsconfig: Tsconfig, checked: string[]) {
    this.#folder = path.dirname(tsconfig.file);
    this.#program = createProgram(tsconfig, checked);
    const own = this.#program.getSourceFiles().filter((file) => this.#isOwn(file));
    this.#callees = new Callees(this.#program.getTypeChecker(), own);
  }

  /** Nothing where the compiler does not have this very text. Throws a `FileError`. */
  sourceOf({ path: filename, text }: SourceFile): Source | undefined {
    const file = this.#program.getSourceFile(filename);
    if (file?.text !== text) return undefined;
    const source = this.#parsed(file);
    if (source instanceof FileError) throw source;
    return source;
  }

  #isOwn(file: ts.SourceFile): boolean {
    return !file.isDeclarationFile && packageOf(relativePath(this.#folder, file.fileName)) === undefined;
  }

  #parsed(file: ts.SourceFile): Source | FileError {
    let source = this.#sources.get(file);
    if (source) return source;
    const filename = path.resolve(file.fileName);
    try {
      source = toSource(filename, parse(filename, file.text), this.#servicesOf(file));
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      source = error;
    }
    this.#sources.set(file, source);
    return source;
  }

  #servicesOf(file: ts.SourceFile): Services {
    const definitions = new Map<Call, Definition | undefined>();
    const definitionOf = (call: Call): Definition | undefined => {
      if (!definitions.has(call)) definitions.set(call, this.#definitionOf(tsNodeOf(file, call)));
      return definitions.get(call);
    };
    const typed = { program: this.#program, esTreeNodeToTSNodeMap: { get: (node: Node) => tsNodeOf(file, node) } };
    // ts-morph has its own copy of TypeScript's declarations, and enums of two copies never match.
    return { ...(typed as unknown as Services), abortlint: { relate, definitionOf } };
  }

  #definitionOf(call: ts.Node | undefined): Definition | undefined {
    const callee = call && ts.isCallOrNewExpression(call) ? this.#callees.of(call) : undefined;
    if (!callee || !this.#isOwn(callee.getSourceFile())) return undefined;
    const source = this.#parsed(callee.getSourceFile());
    if (source instanceof FileError) return undefined;
    const fn = functionNodeOf(source, callee);
    return fn && { source, fn };
  }
}
