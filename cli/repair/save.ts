// Writes repaired files. Each keeps its encoding, line ends and mode, and files that belong together all change or none.
import fs from 'node:fs';
import { decode, encode } from '../files/encoding.js';
import type { SourceFile } from '../files/source-file.js';
import { writeAtomically } from '../files/write.js';
import { causeOf } from '../user-error.js';

export interface Change {
  original: SourceFile;
  text: string;
}

/** Throws where the file's encoding cannot hold the text, or did not hold the old one. */
export function encodedLike({ bytes, text: before, encoding }: SourceFile, text: string): Buffer {
  const encoded = encode(text, encoding);
  if (!encode(before, encoding).equals(bytes) || decode(encoded).text !== text)
    throw new Error(`it could not be saved as ${encoding.name} without loss`);
  return encoded;
}

function bytesOf({ original, text }: Change): Buffer {
  const [{ path, bytes }, encoded] = [original, encodedLike(original, text)];
  if (!fs.readFileSync(path).equals(bytes)) throw new Error('it changed while it was being checked');
  // Replacing a file needs only the right to write in its folder, and would get past a read-only mode.
  fs.accessSync(path, fs.constants.W_OK);
  return encoded;
}

/** Gives the file that could not be written, and why. Those written before it have then been put back. */
export async function saveTogether(changes: Change[]): Promise<{ file: string; cause: string } | undefined> {
  const written: SourceFile[] = [];
  let file = '';
  try {
    const ready = changes.map((change) => {
      file = change.original.path;
      return { ...change, bytes: bytesOf(change) };
    });
    for (const { original, bytes } of ready) {
      file = original.path;
      await writeAtomically(file, bytes);
      written.push(original);
    }
    return undefined;
  } catch (error) {
    for (const { path, bytes } of written) await writeAtomically(path, bytes);
    return { file, cause: causeOf(error) };
  }
}
