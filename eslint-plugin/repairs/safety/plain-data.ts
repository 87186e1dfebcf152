// Is a value mere data, which keeps no work going and needs no closing?
//
//   const rows: string[] = await cursor.all();   // yes
//   const response = await fetch(url);           // no: its body is still on its way

import type { Type, TypeChecker } from 'typescript';
import { armsOfText, isPrimitiveText } from '../../analysis/model/signals/written-types.js';
import { annotationOf } from '../../analysis/syntax/annotations.js';
import { pathOf } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import { textOf } from '../../analysis/syntax/text.js';
import { Kind, unwrap, type Node } from '../../analysis/syntax/tree.js';
import { armsOf, askAboutType, categoryOfType, propertiesOfType } from '../../analysis/syntax/type-checker.js';
import { platform } from '../../known-apis/platform.js';

/** A type that is wider than this counts as not plain, which only costs a repair. */
const mostTypes = 200;

function isPlainType(checker: TypeChecker, whole: Type, seen = new Set<Type>()): boolean {
  if (seen.has(whole) || categoryOfType(checker, whole) === 'primitive') return true;
  if (seen.add(whole).size > mostTypes) return false;
  return armsOf(checker, whole).every((type) => {
    const name = type.getSymbol()?.name ?? '';
    if (type === checker.getNeverType() || categoryOfType(checker, type) === 'primitive') return true;
    if (platform.dataClass.test(name)) return true;
    if (type.getCallSignatures().length > 0) return false;
    const parts =
      platform.collection.test(name) || checker.isTupleType(type)
        ? checker.getTypeArguments(type as Parameters<TypeChecker['getTypeArguments']>[0])
        : [
            ...propertiesOfType(checker, type).map((property) => checker.getTypeOfSymbol(property)),
            ...checker.getIndexInfosOfType(type).map((info) => info.type),
          ];
    // `any` and `unknown` have no parts.
    return parts.length > 0 && parts.every((part) => isPlainType(checker, part, seen));
  });
}

const isPlainText = (type: string): boolean =>
  armsOfText(type).every((arm) => arm === 'void' || isPrimitiveText(arm.replace('[]', '')));

const primitives = new Set([
  Kind.Literal,
  Kind.TemplateLiteral,
  Kind.UnaryExpression,
  Kind.BinaryExpression,
  Kind.UpdateExpression,
]);

export function isPlainData(source: Source, expression: Node): boolean {
  const node = unwrap(expression);
  if (primitives.has(node.type)) return true;
  const written = annotationOf(source, pathOf(source, node));
  return (written !== undefined && isPlainText(written)) || askAboutType(source, expression, isPlainType) === true;
}

/** The same for what an `await` of the expression gives. */
export function givesPlainData(source: Source, expression: Node): boolean {
  const node = unwrap(expression);
  const written = node.type === Kind.NewExpression ? node.typeArguments?.params[0] : undefined;
  return (
    isPlainData(source, expression) ||
    (written !== undefined && isPlainText(textOf(source, written))) ||
    askAboutType(source, expression, (checker, type) => isPlainType(checker, checker.getAwaitedType(type) ?? type)) ===
      true
  );
}

/** Whether a function says in its head that it gives mere data, as with `Promise<string>`. */
export function promisesPlainData(source: Source, returnType: Node | undefined): boolean {
  const type = returnType?.type === Kind.TSTypeAnnotation ? returnType.typeAnnotation : undefined;
  const isPromise = type?.type === Kind.TSTypeReference && textOf(source, type.typeName) === 'Promise';
  const promised = isPromise ? type.typeArguments?.params[0] : undefined;
  return promised !== undefined && isPlainText(textOf(source, promised));
}
