// Finds the files to check from the paths on the command line.
import fs from 'node:fs';
import path from 'node:path';
import picomatch from 'picomatch';
import { realPathOf, relativePath, statOf } from '../files/paths.js';
import type { Problem } from '../findings/report.js';
import { causeOf } from '../user-error.js';
import { didYouMean } from '../wording.js';
import { Exclusions } from './exclusions.js';
import { extensions, isDeclarationFile, languageOf } from './languages.js';

interface Search {
  cwd: string;
  exclusions: Exclusions;
  /** Whether a path that is named is passed over like any other, if it is ignored or no source file. */
  isLenient?: boolean;
  problems: Problem[];
  warnings: string[];
}

const isSource = (file: string): boolean => languageOf(file) !== undefined && !isDeclarationFile(file);

function entriesOf(folder: string, { cwd, problems }: Search): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    problems.push({ file: relativePath(cwd, folder) || '.', message: `Cannot be read: ${causeOf(error)}.` });
    return [];
  }
}

/** As in Git and ESLint, a link to a folder is not followed. So no loop of links is entered. */
function* walk(folder: string, search: Search): Generator<string> {
  for (const entry of entriesOf(folder, search)) {
    const child = path.join(folder, entry.name);
    if (entry.isDirectory()) {
      if (!search.exclusions.excludes(child, true)) yield* walk(child, search);
    } else if (isSource(entry.name) && !search.exclusions.excludes(child, false)) {
      const target = entry.isSymbolicLink() ? statOf(child) : entry;
      if (target?.isFile()) yield child;
      // There is no code behind it to miss, so the job is still done in full.
      else if (!target) search.warnings.push(`${relativePath(search.cwd, child)}: This link leads to no file.`);
    }
  }
}

/** For a pattern that no shell has expanded: one in quotes, or on Windows. */
function filesMatching(pattern: string, search: Search): string[] {
  const { base, glob, isGlob } = picomatch.scan(pattern);
  const folder = path.resolve(search.cwd, base.replace(/\\(.)/g, '$1'));
  const matches = isGlob && statOf(folder)?.isDirectory() ? picomatch([glob, `${glob}/**`], { dot: true }) : undefined;
  const files = matches ? [...walk(folder, search)].filter((file) => matches(relativePath(folder, file))) : [];
  // A backslash that escapes nothing is Windows's separator.
  return files.length === 0 && pattern.includes('\\') ? filesMatching(pattern.replaceAll('\\', '/'), search) : files;
}

/** Whether a search of the whole repository would take a file, which need not exist. */
export const isWanted = (file: string, exclusions: Exclusions): boolean =>
  isSource(file) && !exclusions.hides(file, false);

function whyMissing(target: string): string {
  try {
    fs.statSync(target);
    return 'Cannot be read.';
  } catch (error) {
    const folder = path.dirname(target);
    const names = statOf(folder)?.isDirectory() ? fs.readdirSync(folder) : [];
    const others = names.filter((name) => name !== path.basename(target));
    return `Cannot be read: ${causeOf(error)}.${didYouMean(path.basename(target), others)}`;
  }
}

function filesNamedBy(operand: string, search: Search): string[] {
  const target = path.resolve(search.cwd, operand);
  const stats = statOf(target);
  if (stats && !stats.isDirectory()) return !search.isLenient || isWanted(target, search.exclusions) ? [target] : [];
  if (search.isLenient && stats && target !== search.cwd && search.exclusions.hides(target, true)) return [];
  const files = stats ? [...walk(target, search)] : filesMatching(operand, search);
  if (files.length > 0 || (search.isLenient && (stats || (path.extname(target) && !isSource(target))))) return files;
  const none = `There is no file to check. abortlint looks for ${extensions.join(', ')} files that are not ignored.`;
  search.problems.push({ file: operand, message: stats ? none : whyMissing(target) });
  return [];
}

/** One file can have several names. The real one is preferred, so that a link does not move its findings. */
function distinct(files: string[]): string[] {
  const byRealPath = new Map<string, string>();
  for (const file of files) {
    const real = realPathOf(file);
    if (real === file || !byRealPath.has(real)) byRealPath.set(real, file);
  }
  return [...byRealPath.values()];
}

export interface Found extends Pick<Search, 'problems' | 'warnings'> {
  /** Absolute paths. */
  files: string[];
}

export function findFiles(operands: string[], how: Pick<Search, 'cwd' | 'exclusions' | 'isLenient'>): Found {
  const search: Search = { ...how, problems: [], warnings: [] };
  const files = (operands.length > 0 ? operands : ['.']).flatMap((operand) => filesNamedBy(operand, search));
  return { files: distinct(files), problems: search.problems, warnings: search.warnings };
}

/** The source files below a folder that Git does not ignore. A file that the settings ignore can still call others. */
export const sourceFilesIn = (folder: string): string[] => [
  ...walk(folder, { cwd: folder, exclusions: new Exclusions(folder), problems: [], warnings: [] }),
];
