// Maps the paths of a report from another checkout onto this one.
import path from 'node:path';
import { leadsOutside, relativePath } from '../files/paths.js';

const isAbsolute = (file: string): boolean => path.win32.isAbsolute(file);
const withSlashes = (file: string): string => (/^([a-z]:|\\)/i.test(file) ? file.replaceAll('\\', '/') : file);

/** The folder under which `file` has its longest ending that is known here, with a `/` at its end. */
function rootOf(file: string, isKnown: (relative: string) => boolean): string | undefined {
  return Array.from(file.matchAll(/\//g), ({ index }) => file.slice(0, index + 1)).find((root) =>
    isKnown(file.slice(root.length)),
  );
}

/**
 * Makes the absolute paths of one report relative to `cwd`, though it may come from another checkout or system.
 * That checkout's root is taken to be the folder under which most of `files` are known here, by `isKnown`.
 */
export function localiserOf(
  files: string[],
  cwd: string,
  isKnown: (relative: string) => boolean,
): (file: string) => string {
  const isHere = (file: string): boolean =>
    !isAbsolute(file) || (path.isAbsolute(file) && !leadsOutside(relativePath(cwd, file)));
  const votes = new Map<string, number>();
  for (const file of files.filter((each) => !isHere(each))) {
    const root = rootOf(withSlashes(file), isKnown);
    if (root !== undefined) votes.set(root, (votes.get(root) ?? 0) + 1);
  }
  const [root] = [...votes].sort(([a, aVotes], [b, bVotes]) => bVotes - aVotes || a.length - b.length)[0] ?? [];
  return (file) => {
    const slashed = withSlashes(file);
    if (!isHere(file) && root !== undefined && slashed.startsWith(root)) return slashed.slice(root.length);
    return isHere(file) || path.isAbsolute(file) ? relativePath(cwd, file) : slashed;
  };
}
