import path from 'node:path';
import type { Stack } from '../core/stacks.js';
import type { AcceptedLeak } from '../types.js';
import { originOf, type Origin, type Place } from './origin.js';

export const relativeTo = (folder: string, file: string): string =>
  (path.isAbsolute(file) ? path.relative(folder, file) : file).replaceAll(path.sep, '/');

function describes(entry: AcceptedLeak, place: Place | undefined, root: string): boolean {
  if (!place || (entry.function !== undefined && entry.function !== place.function)) return false;
  if (entry.file === undefined) return true;
  const accepted = path.resolve(root, entry.file);
  const file = path.resolve(root, place.file);
  return file === accepted || file.startsWith(accepted + path.sep);
}

/** For a listener in a dependency, `file` and `function` may describe the user's line that called it instead. */
export const isAccepted = (stack: Stack, entries: AcceptedLeak[], root: string): boolean =>
  entries.some((entry) => {
    const origin = originOf(stack);
    if (entry.package !== undefined && entry.package !== origin.package) return false;
    return describes(entry, origin.place, root) || describes(entry, origin.caller, root);
  });

/** The entry to offer for a leak. A path into a dependency would change with the package manager. */
export const entryFor = ({ place, package: dependency }: Origin, root: string): AcceptedLeak => ({
  ...(dependency === undefined ? { file: relativeTo(root, place.file) } : { package: dependency }),
  ...(place.function !== undefined && { function: place.function }),
});
