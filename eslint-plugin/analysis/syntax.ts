import { AST_NODE_TYPES as Kind, type TSESTree } from '@typescript-eslint/types';

export { Kind };
export type Node = TSESTree.Node;
export type Call = TSESTree.CallExpression | TSESTree.NewExpression;
export type FunctionNode =
  TSESTree.FunctionDeclaration | TSESTree.FunctionExpression | TSESTree.ArrowFunctionExpression;
