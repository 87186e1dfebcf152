// Questions about paths and folders, none of which throws.
import fs from 'node:fs';
import path from 'node:path';

/** A path as reports give it: relative to `folder`, with `/`. */
export function relativePath(folder: string, file: string): string {
  return path.relative(folder, path.resolve(folder, file)).replaceAll(path.sep, '/');
}

/** `folder` and those above it, nearest first. */
export function foldersUpFrom(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...foldersUpFrom(parent)];
}

/** What `file` is once links are followed. Nothing where it is missing, out of reach or a loop of links. */
export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** `file` with its links resolved, or as it is where that fails. */
export function realPathOf(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    return file;
  }
}

/** Whether a path, as `relativePath` gives it, leads out of its folder. */
export const leadsOutside = (relative: string): boolean => /^\.\.(\/|$)/.test(relative) || path.isAbsolute(relative);

/** The installed package that a path, as `relativePath` gives it, lies in. */
export function packageOf(relative: string): string | undefined {
  return /^(?:.*\/)?node_modules\/((?:@[^/]+\/)?[^/.][^/]*)\//.exec(relative)?.[1];
}

/** The root of the Git repository that `folder` is in. */
export const repositoryOf = (folder: string): string | undefined =>
  foldersUpFrom(folder).find((each) => statOf(path.join(each, '.git')));

export const isInDependency = (file: string): boolean => /(^|[\\/])node_modules([\\/]|$)/.test(file);

/** Whether `target` is `folder`, or lies below it. */
export const isWithin = (folder: string, target: string): boolean => !leadsOutside(relativePath(folder, target));

/** The file that a flag names. A folder, or a path that ends with a separator, means the file `usualName` in it. */
export function fileNamedBy(given: string, cwd: string, usualName: string): string {
  const named = path.resolve(cwd, given);
  return /[/\\]$/.test(given) || statOf(named)?.isDirectory() ? path.join(named, usualName) : named;
}
