// Whether a comment disables a rule at a place that a run has named, in a file that no rule is reading.
import path from 'node:path';
import { coverOf, type Source } from '../../eslint-plugin/engine.js';
import { FileError, textIfReadable } from '../files/source-file.js';
import type { Location } from '../findings/finding.js';
import { parse } from './parse.js';
import { untypedSource } from './to-source.js';

function sourceWithComments(file: string): Source | undefined {
  const text = textIfReadable(file);
  try {
    return text?.includes('lint-disable') ? untypedSource(file, parse(file, text, { recover: true })) : undefined;
  } catch (error) {
    if (error instanceof FileError) return undefined;
    throw error;
  }
}

export function commentFinderIn(cwd: string, rule: string): (place: Location) => boolean {
  const sources = new Map<string, Source | undefined>();
  return ({ file, line, column }) => {
    if (!sources.has(file)) sources.set(file, sourceWithComments(path.resolve(cwd, file)));
    const source = sources.get(file);
    if (!source) return false;
    const linesAbove = source.text.split(/(?<=\r(?!\n)|[\n\u2028\u2029])/, line - 1).join('');
    return coverOf(source, rule, linesAbove.length + column - 1) !== undefined;
  };
}
