// `--diff`: the repairs as a patch that `git apply` takes.
import { structuredPatch } from 'diff';
import { realPathOf, relativePath, repositoryOf } from '../files/paths.js';
import { readSourceFile } from '../files/source-file.js';
import { encodedLike } from './save.js';

/** As Git writes a name that has a quote, a backslash or a control character in it. */
function quoted(name: string): string {
  const escaped = name.replace(/["\\\p{Cc}]/gu, (character) =>
    [...Buffer.from(character)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join(''),
  );
  return escaped === name ? name : `"${escaped}"`;
}

/**
 * The part for one file. It compares bytes, so it holds for any encoding. Its path starts from the repository's root,
 * as those of `git diff` do. Throws where the text cannot be written in the file's encoding.
 */
export function patchFor(file: string, text: string, cwd: string): Buffer {
  const original = readSourceFile(file);
  const [before, after] = [original.bytes.toString('latin1'), encodedLike(original, text).toString('latin1')];
  const name = relativePath(realPathOf(repositoryOf(cwd) ?? cwd), realPathOf(file));
  const [from, to] = [quoted(`a/${name}`), quoted(`b/${name}`)];
  const end = name.includes(' ') ? '\t' : '';
  const hunks = structuredPatch('', '', before, after, '', '', { context: 3 }).hunks.flatMap(
    ({ oldStart, oldLines, newStart, newLines, lines }) => [
      `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
      ...lines,
    ],
  );
  return Buffer.concat([
    Buffer.from(`diff --git ${from} ${to}\n--- ${from}${end}\n+++ ${to}${end}\n`),
    Buffer.from(`${hunks.join('\n')}\n`, 'latin1'),
  ]);
}
