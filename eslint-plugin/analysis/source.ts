import type { ScopeManager } from '@typescript-eslint/scope-manager';
import type { TSESTree } from '@typescript-eslint/types';
import type { Node as TsNode, Program } from 'typescript';
import type { Host } from '../host.js';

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
}
