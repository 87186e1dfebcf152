import fs from 'node:fs';
import type { Linter, Rule } from 'eslint';
import { decode, encode } from '../files/encoding.js';
import { FileError, type SourceFile } from '../files/source-file.js';
import { writeAtomically } from '../files/write.js';
import type { FixLevel } from '../invocation/arguments.js';
import { causeOf } from '../user-error.js';
import { parse } from './parse.js';

type Repairable = Pick<Linter.LintMessage, 'fix' | 'suggestions'>;

/** In the order of the text. One that touches an earlier one waits for the next pass. */
function disjoint(edits: Rule.Fix[]): Rule.Fix[] {
  let end = -1;
  return edits
    .toSorted((a, b) => a.range[0] - b.range[0] || a.range[1] - b.range[1])
    .filter(({ range }) => {
      if (range[0] <= end) return false;
      end = range[1];
      return true;
    });
}

function applyEdits(text: string, edits: Rule.Fix[]): string {
  const lineEnd = /\r\n|[\r\n]/.exec(text)?.[0] ?? '\n';
  // Where the ends are mixed, an edit may carry old lines of either kind, which must stay as they are.
  const isUniform = !/[\r\n]/.test(text.replaceAll(lineEnd, ''));
  let [result, from] = ['', 0];
  for (const { range, text: added } of edits) {
    result += text.slice(from, range[0]) + (isUniform ? added.replace(/\r\n|[\r\n]/g, lineEnd) : added);
    from = range[1];
  }
  return result + text.slice(from);
}

function parses(path: string, text: string, semantic: boolean): boolean {
  try {
    parse(path, text, { semantic });
    return true;
  } catch (error) {
    if (error instanceof FileError) return false;
    throw error;
  }
}

/** As many of the edits as leave the file sound. Two that are each sound may clash, by declaring one name. */
function soundEdits({ path, text }: SourceFile, edits: Rule.Fix[]): Rule.Fix[] {
  const semantic = parses(path, text, true);
  const extend = (kept: Rule.Fix[], more: Rule.Fix[]): Rule.Fix[] => {
    const all = kept.concat(more);
    if (parses(path, applyEdits(text, all), semantic)) return all;
    if (more.length === 1) return kept;
    const half = more.length >> 1;
    return extend(extend(kept, more.slice(0, half)), more.slice(half));
  };
  return extend([], edits);
}

async function rewrite({ path, bytes, text, encoding }: SourceFile, repaired: string): Promise<void> {
  const encoded = encode(repaired, encoding);
  if (!encode(text, encoding).equals(bytes) || decode(encoded).text !== repaired)
    throw new Error(`it could not be saved as ${encoding.name} without loss`);
  if (!fs.readFileSync(path).equals(bytes)) throw new Error('it changed while it was being checked');
  // Replacing a file needs only the right to write in its folder, and would get past a read-only mode.
  fs.accessSync(path, fs.constants.W_OK);
  await writeAtomically(path, encoded);
}

/** Makes one pass of repairs. The file keeps its encoding, line ends and mode, or else is left as it is. */
export async function repairFile(
  file: SourceFile,
  messages: Repairable[],
  level: FixLevel,
): Promise<{ repaired: number; failure?: string }> {
  const offered = messages.flatMap(
    ({ fix, suggestions }) => fix ?? (level === 'suggestions' ? suggestions?.[0]?.fix : undefined) ?? [],
  );
  if (level === 'none' || offered.length === 0) return { repaired: 0 };
  const edits = soundEdits(file, disjoint(offered));
  if (edits.length === 0) return { repaired: 0, failure: 'the result would not parse' };
  try {
    await rewrite(file, applyEdits(file.text, edits));
    return { repaired: edits.length };
  } catch (error) {
    return { repaired: 0, failure: causeOf(error) };
  }
}
