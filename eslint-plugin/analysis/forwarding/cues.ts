import { typeWrittenOn } from '../annotations.js';
import { bisect, perFile, textOf, type Source } from '../source.js';
import type { FunctionNode } from '../syntax.js';
import { holdingsWritten } from './written.js';

const cuesIn = perFile(({ text }) => ({
  offsets: Array.from(text.matchAll(/signal|abort/gi), ({ index }) => index),
  /** Whether a signal may be given by something outside a function: its JSDoc, or the place where it is put. */
  outside: /@param\s+\{[^}]*(Abort|Request|FetchEvent)|Deno\.serve|['"]fetch['"]|onfetch/.test(text),
}));

/** A quick test, for a file with no types, that spares most functions a look at how each parameter is used. */
export function showsCue(source: Source, fn: FunctionNode): boolean {
  const { offsets, outside } = cuesIn(source);
  const next = offsets[bisect(offsets, (offset) => offset >= fn.range[0])];
  if (outside || (next !== undefined && next < fn.range[1])) return true;
  return fn.params.some((parameter) => {
    const type = typeWrittenOn(parameter);
    return (
      /\b(req|request|(Next)?Request(Init)?|FetchEvent)\b/.test(textOf(source, parameter)) ||
      (type !== undefined && holdingsWritten(source, type).length > 0)
    );
  });
}
