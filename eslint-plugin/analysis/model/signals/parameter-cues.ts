// Can this function be given a signal at all? A quick look at its text spares most functions a closer one.
//
//   const add = (a, b) => a + b;   // no

import { isPrimitiveAnnotation, membersOfType, typeWrittenOn } from '../../syntax/annotations.js';
import { readsOf, type Parameter, type Variable } from '../../syntax/bindings.js';
import { perFile } from '../../syntax/cache.js';
import type { Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import { Kind, wrapped, type FunctionNode, type Node } from '../../syntax/tree.js';
import { hasCue, mentionsControllers, servesFetch } from './cues.js';
import { holdingsWritten } from './written-types.js';

/** Whether a signal may be given by something outside a function: its JSDoc, or the place where it is put. */
const hasOuterCue = perFile(
  (source) => /@param\s+\{[^}]*(Abort|Request|FetchEvent)/.test(source.text) || servesFetch(source),
);

function declaresCue(source: Source, parameter: Node): boolean {
  if (isPrimitiveAnnotation(parameter)) return false;
  const type = typeWrittenOn(parameter);
  return (
    /\b(req|request|(Next)?Request(Init)?|FetchEvent)\b/.test(textOf(source, parameter)) ||
    (type !== undefined && holdingsWritten(source, type).length > 0)
  );
}

/** A quick test, for a file with no types, that spares most functions a look at how each parameter is used. */
export const mayBeGivenSignal = (source: Source, fn: FunctionNode): boolean =>
  hasCue(source, fn) || hasOuterCue(source) || fn.params.some((parameter) => declaresCue(source, parameter));

/** Whether a cue stands right at a read: in the key that is read from it, or in the pattern that takes it apart. */
function isReadWithCue(source: Source, read: Node): boolean {
  const { parent } = wrapped(read);
  if (parent?.type === Kind.LogicalExpression) return isReadWithCue(source, parent);
  if (parent?.type === Kind.MemberExpression) return hasCue(source, parent.property);
  return parent?.type === Kind.VariableDeclarator && hasCue(source, parent.id);
}

/** The same test for one parameter of such a function. */
export const mayHoldSignal = (source: Source, variable: Variable, { node }: Parameter): boolean =>
  hasCue(source, node) ||
  hasOuterCue(source) ||
  declaresCue(source, node) ||
  readsOf(variable).some((read) => isReadWithCue(source, read));

/** The same for a controller: the function names one, or has a parameter of a type that does. */
export function mayBeGivenController(source: Source, fn: FunctionNode): boolean {
  if (!mentionsControllers(source)) return false;
  return fn.params.some((parameter) => {
    const type = typeWrittenOn(parameter);
    if (hasCue(source, type ? parameter : fn)) return true;
    return type !== undefined && [...membersOfType(source, type).values()].some((member) => hasCue(source, member));
  });
}
