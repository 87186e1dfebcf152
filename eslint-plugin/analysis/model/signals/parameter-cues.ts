// Can this function be given a signal at all? A quick look at its text spares most functions a closer one.
//
//   const add = (a, b) => a + b;   // no

import { typeWrittenOn } from '../../syntax/annotations.js';
import { perFile } from '../../syntax/cache.js';
import type { Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import type { FunctionNode, Node } from '../../syntax/tree.js';
import { hasCue } from './cues.js';
import { holdingsWritten } from './written-types.js';

/** Whether a signal may be given by something outside a function: its JSDoc, or the place where it is put. */
const hasOuterCue = perFile(
  ({ text }) =>
    /@param\s+\{[^}]*(Abort|Request|FetchEvent)/.test(text) || /Deno\.serve|['"]fetch['"]|onfetch/.test(text),
);

function declaresCue(source: Source, parameter: Node): boolean {
  const type = typeWrittenOn(parameter);
  return (
    /\b(req|request|(Next)?Request(Init)?|FetchEvent)\b/.test(textOf(source, parameter)) ||
    (type !== undefined && holdingsWritten(source, type).length > 0)
  );
}

/** A quick test, for a file with no types, that spares most functions a look at how each parameter is used. */
export const mayBeGivenSignal = (source: Source, fn: FunctionNode): boolean =>
  hasCue(source, fn) || hasOuterCue(source) || fn.params.some((parameter) => declaresCue(source, parameter));
