// Writes a file so that a failure cannot leave half of it.
import fs from 'node:fs';
import path from 'node:path';
import { statOf } from './paths.js';

/** Replaces a file in one step, through a link if it is one, and keeps its mode and owner. */
export async function writeAtomically(file: string, content: string | Buffer): Promise<void> {
  // A device or a pipe must be written to, not replaced. So must /dev/stdout, wherever it leads.
  if (statOf(file)?.isFile() === false || /^\/dev\/(std|fd\/)/.test(file)) {
    fs.appendFileSync(file, content);
    return;
  }
  const { default: writeFileAtomic } = await import('write-file-atomic');
  fs.mkdirSync(path.dirname(file), { recursive: true });
  writeFileAtomic.sync(file, content);
}
