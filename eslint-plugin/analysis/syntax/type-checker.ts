// What does TypeScript's checker say of a type? These only use the objects that it hands out, and never import it.
//
//   Promise<User> | undefined   // one arm, of the category 'pending'

import type { Signature, Symbol as TsSymbol, Type, TypeChecker } from 'typescript';
import type { Source } from './source.js';
import type { Node } from './tree.js';

/** `pending` is what can be waited for: a promise or an async iterable. */
export type Category = 'primitive' | 'pending' | 'object';

// Values of `SymbolFlags`, which cannot be imported without loading TypeScript. They are the same in every release.
const methodFlag = 1 << 13;
export const optionalFlag = 1 << 24;

/** Makes `compute` run once a type. Types belong to one checker, and go with it. */
export function perType<T>(compute: (checker: TypeChecker, type: Type) => T): (checker: TypeChecker, type: Type) => T {
  const known = new WeakMap<Type, { value: T }>();
  return (checker, type) => {
    const entry = known.get(type) ?? { value: compute(checker, type) };
    known.set(type, entry);
    return entry.value;
  };
}

/** The types that a value may have, less `null` and `undefined`. A type parameter stands for its constraint. */
export function armsOf(checker: TypeChecker, type: Type): Type[] {
  const known = checker.getNonNullableType(checker.getBaseConstraintOfType(type) ?? type);
  return known.isUnion() ? known.types : [known];
}

export const hasProperty = (type: Type, key: string): boolean => type.getProperty(key) !== undefined;

export const propertiesOfType = (checker: TypeChecker, type: Type): TsSymbol[] =>
  checker.getPropertiesOfType(checker.getApparentType(type));

export const categoryOfType = perType((checker, type): Category | undefined => {
  if (type === checker.getVoidType()) return 'primitive';
  const categories = armsOf(checker, type).map((arm) => {
    const properties = propertiesOfType(checker, arm);
    if (properties.length === 0) return undefined;
    if (checker.getApparentType(arm) !== arm && !arm.isIntersection()) return 'primitive';
    return properties.some(({ name }) => name === 'then' || name.startsWith('__@asyncIterator')) ? 'pending' : 'object';
  });
  if (categories.includes('pending')) return 'pending';
  if (categories.includes(undefined)) return undefined;
  return categories.includes('object') ? 'object' : 'primitive';
});

/** What is read of a property's symbol. ts-morph's copy of TypeScript fits this too, though its own types do not. */
interface Member {
  name: string;
  flags: number;
  valueDeclaration?: { kind: number; modifiers?: readonly { getText(): string }[] };
}

export const isPublicData = ({ name, flags, valueDeclaration }: Member): boolean =>
  !(flags & methodFlag) &&
  /^[a-z$][\w$]*$/i.test(name) &&
  !valueDeclaration?.modifiers?.some((modifier) => /^(private|protected)$/.test(modifier.getText()));

export function parametersOfSignature(signature: Signature): { symbol: TsSymbol; optional: boolean; rest: boolean }[] {
  return signature.getParameters().map((symbol) => {
    const declared = (key: string): boolean =>
      symbol.valueDeclaration !== undefined && Reflect.get(symbol.valueDeclaration, key) !== undefined;
    const rest = declared('dotDotDotToken');
    return { symbol, rest, optional: rest || declared('questionToken') || declared('initializer') };
  });
}

export const requiredBy = (signature: Signature): number =>
  parametersOfSignature(signature).findLastIndex(({ optional }) => !optional) + 1;

export type TypeQuestion<T> = (checker: TypeChecker, type: Type) => T;

/** Puts a question about the type of a node. Nothing where the file has no types. */
export function askAboutType<T>({ services }: Source, node: Node, question: TypeQuestion<T>): T | undefined {
  const tsNode = services.program ? services.esTreeNodeToTSNodeMap?.get(node) : undefined;
  const checker = tsNode && services.program?.getTypeChecker();
  return tsNode && checker && question(checker, checker.getTypeAtLocation(tsNode));
}

/** The one string or number that the type of a value allows, as for a constant or a member of an enum. */
export const literalTypeOf = (source: Source, node: Node): string | number | undefined =>
  askAboutType(source, node, (_, type) => (type.isStringLiteral() || type.isNumberLiteral() ? type.value : undefined));

/** Whether the type of a value rules out that it is a string, a number or the like. */
export const hasObjectType = (source: Source, node: Node): boolean =>
  askAboutType(source, node, (checker, type) =>
    armsOf(checker, type).every((arm) => categoryOfType(checker, arm) === 'object'),
  ) ?? false;
