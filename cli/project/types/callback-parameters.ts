// The types that a callback's parameter may have, from its callee alone.
//
//   rows.map((row) => save(row));
//
// To type `row`, the checker resolves the whole call, the callback's body included. The type of `rows.map` shows for
// much less that `row` is a `Row`, whichever overload is meant.
import { ts } from 'ts-morph';
import { isPublicData } from '../../../eslint-plugin/engine.js';
import { armsOf, nameOf } from './members.js';

/** The types of an object's public properties, other than methods. */
export const typesHeldBy = (type: ts.Type, checker: ts.TypeChecker): ts.Type[] =>
  type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)
    ? type
        .getProperties()
        .filter(isPublicData)
        .map((each) => checker.getTypeOfSymbol(each))
    : [];

/** Whether a type may depend on a type argument, which is known only once the call is resolved. */
const isOpen = (type: ts.Type): boolean =>
  (type.flags & (ts.TypeFlags.Instantiable | ts.TypeFlags.Intersection)) !== 0 ||
  ((type.flags & ts.TypeFlags.Object) !== 0 && ((type as ts.ObjectType).objectFlags & ts.ObjectFlags.Mapped) !== 0);

const typesAt = (signatures: readonly ts.Signature[], index: number): ts.Type[] =>
  signatures.flatMap((signature) => armsOf(signature.getTypeParameterAtPosition(index)));

/** Nothing for any other parameter, or where its type or that of one of its properties depends on the call. */
export function typesOfferedTo(parameter: ts.ParameterDeclaration, checker: ts.TypeChecker): ts.Type[] | undefined {
  const { parent: fn, name, type, initializer, dotDotDotToken } = parameter;
  const call = fn.parent;
  // In JavaScript, a comment may give the type.
  const hasOwnType = Boolean(type ?? initializer ?? dotDotDotToken) || (fn.flags & ts.NodeFlags.JavaScriptFile) !== 0;
  if (hasOwnType || !ts.isIdentifier(name) || !ts.isCallOrNewExpression(call)) return undefined;
  const position = call.arguments?.findIndex((argument) => argument === fn) ?? -1;
  if (position < 0 || call.arguments?.some(ts.isSpreadElement)) return undefined;

  const callee = checker.getNonNullableType(checker.getTypeAtLocation(call.expression));
  const callbacks = typesAt(
    ts.isNewExpression(call) ? callee.getConstructSignatures() : callee.getCallSignatures(),
    position,
  );
  const index = fn.parameters.filter((each) => nameOf(each) !== 'this').indexOf(parameter);
  const offered = typesAt(
    callbacks.flatMap((each) => each.getCallSignatures()),
    index,
  );
  const held = offered.flatMap((each) => typesHeldBy(each, checker)).flatMap(armsOf);
  return [...callbacks, ...offered, ...held].some(isOpen) ? undefined : offered;
}
