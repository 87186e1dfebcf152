// The lines of the files that findings name.
import path from 'node:path';
import { splitLines } from '../../eslint-plugin/engine.js';
import { textIfReadable } from './source-file.js';

/** Gives the lines of a file that a finding names: none where it cannot be read. */
export type LineReader = (file: string) => readonly string[];

export function lineReaderIn(cwd: string): LineReader {
  return (file) => {
    const text = textIfReadable(path.resolve(cwd, file));
    return text === undefined ? [] : splitLines(text);
  };
}
