// Finds and opens the baselines that bear on a command.
import path from 'node:path';
import { defaultBaseline } from '../../eslint-plugin/engine.js';
import { fileNamedBy, foldersUpFrom, isWithin, relativePath, repositoryOf, statOf } from '../files/paths.js';
import type { Invocation } from '../invocation/invocation.js';
import { readBaseline, type BaselineContent } from './baseline-file.js';

export interface Baseline {
  /** An absolute path. */
  file: string;
  /** What messages call it. */
  name: string;
  /** The folder where its entries' paths start. */
  root: string;
  content: BaselineContent;
}

/**
 * The first is the one that new findings go to: the one that is named, or else the nearest from the working folder up.
 * The others lie further up, or above some of `files`, so that a package's baseline holds from any folder.
 */
export function baselineFilesFor({ cwd, options }: Invocation, files: string[]): string[] {
  if (options.baselineFile !== undefined) return [fileNamedBy(options.baselineFile, cwd, defaultBaseline)];
  const top = repositoryOf(cwd) ?? path.parse(cwd).root;
  const existingFrom = (folders: string[]): string[] =>
    [...new Set([...new Set(folders)].flatMap(foldersUpFrom))]
      .filter((folder) => isWithin(top, folder))
      .map((folder) => path.join(folder, defaultBaseline))
      .filter((file) => statOf(file));
  const above = existingFrom([cwd]);
  const own = above.length === 0 && options.baseline !== 'apply' ? [path.join(cwd, defaultBaseline)] : above;
  const below = existingFrom(files.map((file) => path.dirname(path.resolve(cwd, file))));
  // With only the baselines of packages to prune, none is missing.
  return [...new Set([...(options.baseline === 'prune' && below.length > 0 ? above : own), ...below])];
}

/** Throws a `UserError`. One that is being recorded need not exist yet. */
export function openBaseline(file: string, { cwd, options }: Invocation): Baseline {
  const folder = path.dirname(file);
  const name = relativePath(cwd, file);
  const isNamed = options.baselineFile !== undefined;
  const fresh = { root: isNamed ? relativePath(folder, cwd) || '.' : undefined, suppressions: [] };
  const content = !statOf(file) && options.baseline === 'record' ? fresh : readBaseline(file, name);
  return { file, name, content, root: path.resolve(folder, content.root ?? (isNamed ? cwd : '.')) };
}
