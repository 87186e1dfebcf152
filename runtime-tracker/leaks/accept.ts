// Matches leaks against the entries that accept them, and makes the entry to offer for a leak.
import { platform } from '../core/platform.js';
import type { Stack } from '../core/records.js';
import type { AcceptedLeak } from '../types.js';
import { originOf, type Origin, type Place } from './origin.js';

function describes(entry: AcceptedLeak, place: Place | undefined, root: string): boolean {
  if (!place || (entry.function !== undefined && ![place.function, place.runsAs].includes(entry.function)))
    return false;
  if (entry.file === undefined) return true;
  const absolute = (file: string): string => `${platform.files.resolve(root, file).replaceAll('\\', '/')}/`;
  return absolute(place.file).startsWith(absolute(entry.file));
}

/** For a listener in a dependency, `file` and `function` may describe the user's line that called it instead. */
export const isAccepted = (stack: Stack, entries: AcceptedLeak[], root: string): boolean =>
  entries.some((entry) => {
    const origin = originOf(stack);
    if (entry.package !== undefined && entry.package !== origin.package) return false;
    const { caller } = entry;
    const names = [{ function: caller }, { file: caller }];
    if (caller !== undefined && !names.some((name) => describes(name, origin.user, root))) return false;
    return describes(entry, origin.place, root) || describes(entry, origin.caller, root);
  });

/** The entry to offer for a leak. A path into a dependency would change with the package manager. */
export const entryFor = (
  { place, package: dependency }: Pick<Origin, 'place'> & Partial<Origin>,
  root: string,
): AcceptedLeak => ({
  ...(dependency === undefined ? { file: platform.files.relative(root, place.file) } : { package: dependency }),
  ...(place.function !== undefined && { function: place.function }),
});

/** The entry that accepts only what comes from the same caller. */
export const entryForCaller = (origin: Origin, { function: name, file }: Place, root: string): AcceptedLeak => ({
  ...entryFor(origin, root),
  caller: name ?? platform.files.relative(root, file),
});
