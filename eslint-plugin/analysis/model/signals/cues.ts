// Where does the text speak of cancellation? The door (relevance.ts) lets a file in by these words. argument-cues.ts
// picks calls by them and parameter-cues.ts functions. A cue only decides where to look.
//
//   const total = prices.reduce(add);   // no cue, so nothing is asked about this line

import { bisect } from '../../../lists.js';
import { perFile } from '../../syntax/cache.js';
import type { Source } from '../../syntax/source.js';
import type { Node } from '../../syntax/tree.js';

export const cueWords = /signal|abort|cancel|controller/i;

/** The types in JSDoc are read. What any other comment says changes no finding. */
export const isProse = ({ value }: { value: string }): boolean => !/@\w+\s*\{(?!@)/.test(value);

/** The offsets at which the code has such a word, in order. Each is that of the word's last letter. */
export const cuesIn = perFile(({ text, ast }) => {
  const [offsets, comments]: [number[], NonNullable<typeof ast.comments>] = [[], ast.comments ?? []];
  for (const cue = new RegExp(cueWords, 'gi'); cue.test(text);) {
    const offset = cue.lastIndex - 1;
    const comment = comments[bisect(comments, ({ range }) => range[1] > offset)];
    if (comment && comment.range[0] <= offset && isProse(comment)) cue.lastIndex = comment.range[1];
    else offsets.push(offset);
  }
  return offsets;
});

/** Whether a node has a cue, or with `length`, whether its beginning has. */
export function hasCue(source: Source, { range }: Node, length = Infinity): boolean {
  const offsets = cuesIn(source);
  const next = offsets[bisect(offsets, (offset) => offset >= range[0])] ?? Infinity;
  return next < Math.min(range[1], range[0] + length);
}

/** Those of `nodes` that have one of `offsets` within them. Both lists are in the order of the text. */
export function around<T extends Node>(nodes: readonly T[], offsets: readonly number[]): T[] {
  let next = 0;
  return nodes.filter(({ range }) => {
    while ((offsets[next] ?? Infinity) < range[0]) next++;
    return (offsets[next] ?? Infinity) < range[1];
  });
}

/** Most files name no type that is or holds a signal. */
export const namesSignalType = perFile(({ text }) =>
  /Abort(Signal|able|Options)|ClearableSignal|RequestInit/.test(text),
);

/** Whether some text has the word "abort" in it. */
export const mentionsAbort = (text: string): boolean => /abort/i.test(text);

/** Whether a file may put an `abort` listener on anything. */
export const mayListen = ({ text }: Source): boolean => /['"`]abort['"`]|onabort|addAbortListener/.test(text);

export const importsEvents = ({ text }: Source): boolean => /['"](node:)?events['"]/.test(text);

export const mentionsControllers = perFile(({ text }) => /abort_?controller/i.test(text));

export const mayNameRequest = (text: string): boolean => /req|\braw\b|FetchEvent/i.test(text);

/** Whether a file may hand a function to something that calls it with requests. */
export const servesFetch = perFile(({ text }) => /Deno\.serve|['"`]fetch['"`]|onfetch/.test(text));

/** Whether a function may hand all its arguments on, as in `fetch(...args)`. */
export const spreadsArguments = ({ text }: { text: string }): boolean => /\(\s*\.\.\./.test(text);
