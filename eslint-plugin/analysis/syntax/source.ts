import type { ScopeManager } from '@typescript-eslint/scope-manager';
import type { TSESTree } from '@typescript-eslint/types';
import type { Program, Node as TsNode } from 'typescript';
import type { FindingHooks } from './finding-hooks.js';
import type { Call, FunctionNode, Node } from './tree.js';

/** A node of any file. */
export interface Located<T extends Node = Node> {
  source: Source;
  node: T;
}

export interface Definition {
  source: Source;
  fn: FunctionNode;
}

/** Whether a function is of interest, by its text and its file's name. It is asked before that file is parsed. */
export type Sieve = (fn: { filename: string; text: string }) => boolean;

/** The other files of the repository, whichever package they are in. All paths are absolute. */
export interface Project {
  /** The source files, other than tests, that have `word` in their text. */
  filesNaming(word: string): string[];
  textOf(file: string): string | undefined;
  /** It has types if it is part of the same program. Nothing for a file that does not parse. */
  sourceOf(file: string): Source | undefined;
  /** The repository's file that an import means. Nothing for a dependency. */
  resolve(specifier: string, importer: string): string | undefined;
  /** Whether the package of `file` is a program, or a part of one that the repository has. */
  isInProgram(file: string): boolean;
  /** The files that the package of `file` offers to others: none if it is private or an application. */
  entryPointsAround(file: string): string[] | 'unknown';
}

/**
 * What a program that sees the whole project offers the rules for one file, as `parserServices.abortlint`.
 * ESLint itself offers none of it, so every rule must work without.
 */
export interface Host extends FindingHooks {
  /** Absent where a file is checked by itself. */
  project?: Project;
  /**
   * The project's function that a call of this file runs, in this file or another. For a method of an interface or an
   * abstract class, that is its only implementation outside tests.
   * Nothing where types are off, or where the callee is a dependency, has no body, or may be one of several.
   */
  definitionOf(call: Call, sieve?: Sieve): Definition | undefined;
}

/** The part of typescript-eslint's parser services that the rules read. The CLI builds the same from ts-morph. */
export interface Services {
  program?: Pick<Program, 'getTypeChecker' | 'getCompilerOptions'> | null;
  esTreeNodeToTSNodeMap?: { get(node: TSESTree.Node): TsNode | undefined };
  abortlint?: Host;
}

/**
 * One parsed file. Every node has `parent` and `range`. The analysis reads neither `loc` nor tokens, which the CLI's
 * parser does not give.
 */
export interface Source {
  /** An absolute path. */
  filename: string;
  text: string;
  ast: TSESTree.Program;
  scopeManager: ScopeManager;
  services: Services;
  /** What has been worked out about the file, by the function that did it. Only `perFile` and `perKey` look inside. */
  facts: Map<object, unknown>;
}

/**
 * One weak map for all that is known of a file: one for each question would slow every collection. Several projects may
 * read one tree, each through a host of its own, and what is true in one need not be in the next.
 */
const factsByFile = new WeakMap<Host | TSESTree.Program, Source['facts']>();

export function createSource({ filename, text, ast, scopeManager, services }: Omit<Source, 'facts'>): Source {
  const key = services.abortlint ?? ast;
  const facts = factsByFile.get(key) ?? new Map<object, unknown>();
  factsByFile.set(key, facts);
  return { filename, text, ast, scopeManager, services, facts };
}
