import { bisect } from '../../../lists.js';
import { perFile } from '../../syntax/cache.js';
import type { Source } from '../../syntax/source.js';
import type { Node } from '../../syntax/tree.js';

// Code that deals in cancellation nearly always says so. To look only near its words spares most of a file all analysis.

export const cueWords = /signal|abort|cancel|controller/i;

/** The offsets at which the text has such a word, in order. Each is that of the word's last letter. */
export const cuesIn = perFile(({ text }) => {
  const offsets: number[] = [];
  for (const cue = new RegExp(cueWords, 'gi'); cue.test(text);) offsets.push(cue.lastIndex - 1);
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
