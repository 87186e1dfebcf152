import type { Type, TypeChecker } from 'typescript';
import { perFile, type Source } from './source.js';
import type { Node } from './syntax.js';

/** What a value is, as far as cancellation goes. */
export type Nature = 'signal' | 'controller' | 'other';

/** All that the rules ask of a type checker. An answer of `undefined` means that it cannot tell. */
export interface Types {
  natureOf(node: Node): Nature | undefined;
}

function natureOfType(checker: TypeChecker, type: Type): Nature | undefined {
  const known = checker.getNonNullableType(checker.getBaseConstraintOfType(type) ?? type);
  if (known.isUnion()) {
    const natures = new Set(known.types.map((each) => natureOfType(checker, each)));
    return natures.has('signal') ? 'signal' : natures.size === 1 ? [...natures][0] : undefined;
  }
  const has = (key: string): boolean => known.getProperty(key) !== undefined;
  if (has('aborted') && (has('addEventListener') || has('onabort') || has('throwIfAborted'))) return 'signal';
  if (has('signal') && has('abort') && known.getProperties().length <= 3) return 'controller';
  // `any`, `unknown`, an unresolved type and a bare event target all might be signals.
  const vague = checker
    .getPropertiesOfType(checker.getApparentType(known))
    .every(({ name }) => name.endsWith('EventListener') || name === 'dispatchEvent');
  return vague ? undefined : 'other';
}

/** Nothing where the file has no type information. */
export const typesOf: (source: Source) => Types | undefined = perFile(({ services }) => {
  const { program, esTreeNodeToTSNodeMap: tsNodes } = services;
  if (!program || !tsNodes) return undefined;
  return {
    natureOf(node) {
      const tsNode = tsNodes.get(node);
      if (!tsNode) return undefined;
      const checker = program.getTypeChecker();
      return natureOfType(checker, checker.getTypeAtLocation(tsNode));
    },
  };
});
