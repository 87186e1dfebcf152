import type { ScopeManager } from '@typescript-eslint/scope-manager';
import type { TSESTree } from '@typescript-eslint/types';
import type { Program, Node as TsNode } from 'typescript';
import type { Call, FunctionNode } from './tree.js';

/** A further place that explains a finding: the ending that leaks, or a link of a chain. */
export interface Place {
  /** An absolute path. */
  file: string;
  line: number;
  /** From 1. */
  column: number;
  message: string;
}

export interface Definition {
  source: Source;
  fn: FunctionNode;
}

/**
 * What a program that sees the whole project offers the rules, as `parserServices.abortlint`.
 * ESLint itself offers none of it, so every rule must work without.
 */
export interface Host {
  /** Takes the further places of the finding that `rule` reports at `line` and `column` (from 1) of this file. */
  relate(finding: { rule: string; line: number; column: number }, places: Place[]): void;
  /**
   * The project's function that a call of this file runs, in this file or another.
   * Nothing where types are off, or where the callee is a dependency, has no body, or may be one of several.
   */
  definitionOf(call: Call): Definition | undefined;
}

/** The part of typescript-eslint's parser services that the rules read. The CLI builds the same from ts-morph. */
export interface Services {
  program?: Pick<Program, 'getTypeChecker'> | null;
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

/** One weak map for all that is known of a file: one for each question would slow every collection. */
const factsByFile = new WeakMap<TSESTree.Program, Source['facts']>();

export function createSource({ filename, text, ast, scopeManager, services }: Omit<Source, 'facts'>): Source {
  const facts = factsByFile.get(ast) ?? new Map<object, unknown>();
  factsByFile.set(ast, facts);
  return { filename, text, ast, scopeManager, services, facts };
}
