import path from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { foldersUpFrom, leadsOutside, relativePath, statOf } from '../files/paths.js';
import { textIfReadable } from '../files/source-file.js';

/** The `ignore` setting, and the folder where its patterns start. */
export interface IgnoreSetting {
  folder: string;
  patterns: string[];
}

interface Layer {
  /** With a separator at its end. */
  folder: string;
  patterns: Ignore;
}

/** Lists of patterns. The first that speaks of a path decides. */
export interface Exclusions {
  setting?: Layer;
  /** The innermost first. */
  gitignores: Layer[];
}

const layerOf = (folder: string, patterns: string | string[]): Layer => ({
  folder: path.join(folder, path.sep),
  patterns: ignore({ ignorecase: false, allowRelativePaths: true }).add(patterns),
});

/** Takes an absolute path, which for a folder ends with a separator. */
export function isExcluded({ setting, gitignores }: Exclusions, target: string): boolean {
  for (const { folder, patterns } of setting ? [setting, ...gitignores] : gitignores) {
    if (!target.startsWith(folder) || target === folder) continue;
    const { ignored, unignored } = patterns.test(target.slice(folder.length).replaceAll(path.sep, '/'));
    if (ignored || unignored) return ignored;
  }
  return false;
}

/**
 * What holds inside `folder`. A list that excludes the folder itself has been overruled, by a nearer list or by the
 * command line, and is set aside: it would exclude all that the folder holds.
 */
export function enter({ setting, gitignores }: Exclusions, folder: string): Exclusions {
  const admits = (layer: Layer): boolean => !isExcluded({ gitignores: [layer] }, path.join(folder, path.sep));
  const file = path.join(folder, '.gitignore');
  const own = statOf(file) ? [layerOf(folder, textIfReadable(file) ?? '')] : [];
  return {
    setting: setting && admits(setting) ? setting : undefined,
    gitignores: [...own, ...gitignores.filter(admits)],
  };
}

/** The folders above `folder` whose .gitignore bears on it: up to its repository's root, or else to `fallback`. */
function governingFolders(folder: string, fallback: string): string[] {
  const folders = foldersUpFrom(folder);
  const root = folders.findIndex((each) => statOf(path.join(each, '.git')));
  if (root >= 0) return folders.slice(1, root + 1);
  return folders.slice(1).filter((each) => !leadsOutside(relativePath(fallback, each)));
}

export function exclusionsAbove(folder: string, { folder: root, patterns }: IgnoreSetting): Exclusions {
  const setting = patterns.length > 0 ? layerOf(root, patterns) : undefined;
  return governingFolders(folder, root).reduceRight(enter, { setting, gitignores: [] });
}
