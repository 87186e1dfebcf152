// The files through which the users of a published package reach its functions, and so call them unseen.
import path from 'node:path';
import type { Repository } from './repository.js';

const leavesOf = (value: unknown): string[] =>
  typeof value === 'string'
    ? [value]
    : typeof value === 'object' && value
      ? Object.values(value).flatMap(leavesOf)
      : [];

/**
 * The source files that the package of `file` offers to others: none if it is private or an application. `unknown`
 * where an entry point is a pattern, or its source cannot be found.
 */
export function entryPointsAround(file: string, { workspace, resolver, tsconfigs }: Repository): string[] | 'unknown' {
  const home = workspace.packageAround(path.dirname(file));
  const manifest = home === undefined ? undefined : workspace.manifestIn(home);
  if (home === undefined || !manifest?.name || manifest.private) return [];
  const targets = leavesOf(manifest.exports ?? [manifest.main, manifest.module, manifest.types]);
  const importer = path.join(home, 'package.json');
  const sources = targets
    .filter((target) => !/\.(json|css)$/.test(target))
    .map((target) => resolver.resolveEntry(`./${path.posix.normalize(target)}`, importer, tsconfigs.ownerOf(file)));
  return sources.every((source) => source !== undefined) ? [...new Set(sources)] : 'unknown';
}
