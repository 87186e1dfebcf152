import { Linter } from 'eslint';
import ts from 'typescript-eslint';
import { nodesOf } from '../../../eslint-plugin/analysis/syntax/node-index.js';
import { createSource, type Source } from '../../../eslint-plugin/analysis/syntax/source.js';
import { Kind, nameOf } from '../../../eslint-plugin/analysis/syntax/tree.js';

/** Some code as the rules get it from ESLint. */
export function parsed(text: string): Source {
  const linter = new Linter();
  const failures = linter.verify(text, { languageOptions: { parser: ts.parser } });
  if (failures.length > 0) throw new Error(failures[0].message);
  const { ast, scopeManager } = linter.getSourceCode();
  return createSource({ filename: '/file.ts', text, ast, scopeManager, services: {} });
}

/** The arguments of the code's call of `probe`. */
export const probed = (source: Source) =>
  nodesOf(source, Kind.CallExpression).find(({ callee }) => nameOf(callee) === 'probe').arguments;
