import fs from 'node:fs';
import path from 'node:path';
import picomatch from 'picomatch';
import { realPathOf, relativePath, statOf } from '../files/paths.js';
import type { Problem } from '../findings/report.js';
import { causeOf } from '../user-error.js';
import { didYouMean } from '../wording.js';
import { enter, exclusionsAbove, isExcluded, type Exclusions, type IgnoreSetting } from './exclusions.js';
import { extensions, isDeclarationFile, languageOf } from './languages.js';

const neverEntered = new Set(['node_modules', '.git']);

interface Search {
  cwd: string;
  setting: IgnoreSetting;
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
function* walk(folder: string, above: Exclusions, search: Search): Generator<string> {
  const entries = entriesOf(folder, search);
  const exclusions = enter(above, folder);
  for (const entry of entries) {
    const child = path.join(folder, entry.name);
    if (entry.isDirectory()) {
      if (!neverEntered.has(entry.name) && !isExcluded(exclusions, child + path.sep))
        yield* walk(child, exclusions, search);
    } else if (isSource(entry.name) && !isExcluded(exclusions, child)) {
      const target = entry.isSymbolicLink() ? statOf(child) : entry;
      if (target?.isFile()) yield child;
      // There is no code behind it to miss, so the job is still done in full.
      else if (!target) search.warnings.push(`${relativePath(search.cwd, child)}: This link leads to no file.`);
    }
  }
}

const filesIn = (folder: string, search: Search): string[] => [
  ...walk(folder, exclusionsAbove(folder, search.setting), search),
];

/** For a pattern that no shell has expanded: one in quotes, or on Windows. */
function filesMatching(pattern: string, search: Search): string[] {
  const { base, glob, isGlob } = picomatch.scan(pattern);
  const folder = path.resolve(search.cwd, base);
  if (!isGlob || !statOf(folder)?.isDirectory()) return [];
  const matches = picomatch([glob, `${glob}/**`], { dot: true });
  return filesIn(folder, search).filter((file) => matches(relativePath(folder, file)));
}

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
  if (stats && !stats.isDirectory()) return [target];
  const files = stats ? filesIn(target, search) : filesMatching(operand, search);
  if (files.length > 0) return files;
  const none = `There is no file to check: none that is not ignored ends in ${extensions.join(', ')}.`;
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

/** The absolute paths of the files to check. A file that is named outright is never left out. */
export function findFiles(
  operands: string[],
  cwd: string,
  setting: IgnoreSetting,
): { files: string[] } & Pick<Search, 'problems' | 'warnings'> {
  const search: Search = { cwd, setting, problems: [], warnings: [] };
  const files = (operands.length > 0 ? operands : ['.']).flatMap((operand) => filesNamedBy(operand, search));
  return { files: distinct(files), problems: search.problems, warnings: search.warnings };
}

/** The source files below a folder that Git does not ignore. A file that the settings ignore can still call others. */
export const sourceFilesIn = (folder: string): string[] =>
  filesIn(folder, { cwd: folder, setting: { folder, patterns: [] }, problems: [], warnings: [] });
