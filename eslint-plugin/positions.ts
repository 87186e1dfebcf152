import { bisect } from './lists.js';

/** Both count from 1. */
export interface Position {
  line: number;
  column: number;
}

/** As JavaScript counts lines. */
const lineBreak = /\r\n|[\r\n\u2028\u2029]/g;

export const splitLines = (text: string): string[] => text.split(lineBreak);

function lineStartsOf(text: string): number[] {
  const starts = [0];
  while (lineBreak.test(text)) starts.push(lineBreak.lastIndex);
  return starts;
}

/** Turns offsets in `text` into positions. */
export function locatorOf(text: string): (offset: number) => Position {
  let starts: number[] | undefined;
  return (offset) => {
    starts ??= lineStartsOf(text);
    const line = bisect(starts, (start) => start > offset);
    return { line, column: offset - (starts[line - 1] ?? 0) + 1 };
  };
}
