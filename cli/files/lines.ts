import path from 'node:path';
import { bisect } from '../../eslint-plugin/analysis/source.js';
import { textIfReadable } from './source-file.js';

/** As JavaScript counts lines. */
const lineBreak = /\r\n|[\r\n\u2028\u2029]/g;

export const splitLines = (text: string): string[] => text.split(lineBreak);

/** Turns offsets in `text` into lines and columns, both from 1. */
export function locatorOf(text: string): (offset: number) => { line: number; column: number } {
  let starts: number[] | undefined;
  return (offset) => {
    starts ??= [0, ...Array.from(text.matchAll(lineBreak), (match) => match.index + match[0].length)];
    const line = bisect(starts, (start) => start > offset);
    return { line, column: offset - (starts[line - 1] ?? 0) + 1 };
  };
}

/** Gives the lines of a file that a finding names: none where it cannot be read. */
export type LineReader = (file: string) => readonly string[];

export function lineReaderIn(cwd: string): LineReader {
  return (file) => {
    const text = textIfReadable(path.resolve(cwd, file));
    return text === undefined ? [] : splitLines(text);
  };
}
