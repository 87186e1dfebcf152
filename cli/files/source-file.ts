// Reads a source file, in whatever encoding it was saved.
import fs from 'node:fs';
import type { Position } from '../../eslint-plugin/engine.js';
import { causeOf } from '../user-error.js';
import { decode, type Encoding } from './encoding.js';

const maxMegabytes = 20;

/** Why one file cannot be checked. The rest of the job goes on. */
export class FileError extends Error {
  override name = 'FileError';

  constructor(
    message: string,
    readonly position?: Position,
  ) {
    super(message);
  }
}

export interface SourceFile {
  /** An absolute path. */
  path: string;
  bytes: Buffer;
  text: string;
  encoding: Encoding;
}

const tooLarge = `it is larger than the limit of ${maxMegabytes} MB`;

/** By absolute path. Every reader in the process must see the same text, whether it is the parser or a code frame. */
let unsaved: Readonly<Record<string, string>> = {};

/** Has these texts read in place of their files, which need not exist: standard input, or what Git has staged. */
export function useUnsavedTexts(texts: typeof unsaved): void {
  unsaved = texts;
}

export const unsavedTexts = (): typeof unsaved => unsaved;

function readBytes(path: string): Buffer {
  const text = unsaved[path];
  if (text !== undefined && text.length > maxMegabytes * 2 ** 20) throw new Error(tooLarge);
  if (text !== undefined) return Buffer.from(text);
  const stats = fs.statSync(path);
  // Reading a pipe or a device might never end.
  if (!stats.isFile()) throw new Error('it is not a regular file');
  if (stats.size > maxMegabytes * 2 ** 20) throw new Error(tooLarge);
  return fs.readFileSync(path);
}

/** Throws a `FileError`. */
export function readSourceFile(path: string): SourceFile {
  try {
    const bytes = readBytes(path);
    return { path, bytes, ...decode(bytes) };
  } catch (error) {
    throw new FileError(`Cannot be read: ${causeOf(error)}.`);
  }
}

/** For a file that the job can do without. */
export function fileIfReadable(path: string): SourceFile | undefined {
  try {
    return readSourceFile(path);
  } catch {
    return undefined;
  }
}

export const textIfReadable = (path: string): string | undefined => fileIfReadable(path)?.text;
