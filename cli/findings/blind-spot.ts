// What kept a check with types from seeing all of the code, and how that is said to the user.
import path from 'node:path';
import { groupBy } from '../../eslint-plugin/engine.js';
import { relativePath } from '../files/paths.js';
import { counted, listOf } from '../wording.js';

export type BlindSpot =
  /** A package, an alias or an absolute path that leads nowhere. `weight` is how many files it matters to. */
  | { kind: 'import'; name: string; weight: number }
  /** An imported file that does not parse. */
  | { kind: 'syntax'; name: string }
  /** What a config extends, and is not there. */
  | { kind: 'base'; name: string }
  /** A config that is broken. */
  | { kind: 'config'; name: string; cause: string }
  /** A project whose files had to be checked with no types at all. */
  | { kind: 'types'; name: string; cause: string };

/** The rules know Node's own modules without their types, so these are not worth a warning. */
export const typesOfNode = '@types/node';

/** The name of a blind spot as seen from `folder`. */
export const nameFrom = (folder: string, { name }: BlindSpot): string =>
  path.isAbsolute(name) ? relativePath(folder, name) || '.' : name;

/** A sentence or two for each kind, however many projects and files have it. */
export function describeBlindSpots(spots: BlindSpot[], cwd: string): string[] {
  const namesOf = (kind: BlindSpot['kind']): string[] => {
    const ofKind = spots.filter((spot) => spot.kind === kind && spot.name !== typesOfNode);
    const weightOf = (same: BlindSpot[]): number =>
      same.reduce((sum, each) => sum + ('weight' in each ? each.weight : 0), 0);
    return [...groupBy(ofKind, (spot) => nameFrom(cwd, spot))]
      .sort(([a, aSpots], [b, bSpots]) => weightOf(bSpots) - weightOf(aSpots) || (a < b ? -1 : 1))
      .map(([name]) => name);
  };
  const [imports, unparsed, bases] = [namesOf('import'), namesOf('syntax'), namesOf('base')];
  const ofProjects = spots.flatMap((spot) => {
    if (spot.kind !== 'config' && spot.kind !== 'types') return [];
    const how = spot.kind === 'types' ? 'without types' : 'with default compiler options';
    return `${nameFrom(cwd, spot)}: Its files are checked ${how}: ${spot.cause}.`;
  });
  return [
    ...new Set(ofProjects.sort()),
    bases.length > 0 &&
      `A base config was not found, so its compiler options are not used: ${listOf(bases)}. Install or generate it.`,
    imports.length > 0 &&
      `${counted(imports.length, 'import')} could not be resolved, so findings that depend on ${imports.length === 1 ? 'it' : 'them'} are missed: ${listOf(imports)}. Install the dependencies, generate any missing code, or add aliases to "paths" in tsconfig.json.`,
    unparsed.length > 0 && `Calls into files with syntax errors cannot be followed: ${listOf(unparsed)}.`,
  ].filter((sentence) => sentence !== false);
}
