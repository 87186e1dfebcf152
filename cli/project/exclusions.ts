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

export function withGitignore(exclusions: Exclusions, folder: string): Exclusions {
  const text = textIfReadable(path.join(folder, '.gitignore'));
  return text ? { ...exclusions, gitignores: [layerOf(folder, text), ...exclusions.gitignores] } : exclusions;
}

/** The folders above `folder` whose .gitignore bears on it: up to its repository's root, or else to `fallback`. */
function governingFolders(folder: string, fallback: string): string[] {
  const folders = foldersUpFrom(folder);
  const root = folders.findIndex((each) => statOf(path.join(each, '.git')));
  if (root >= 0) return folders.slice(1, root + 1);
  return folders.slice(1).filter((each) => !leadsOutside(relativePath(fallback, each)));
}

/** What holds on entering `folder`. A list that excludes the folder itself is set aside, since it was asked for. */
export function exclusionsAbove(folder: string, setting: IgnoreSetting): Exclusions {
  const admits = (layer: Layer): boolean => !isExcluded({ gitignores: [layer] }, path.join(folder, path.sep));
  const { gitignores } = governingFolders(folder, setting.folder).reduceRight(withGitignore, { gitignores: [] });
  const own = layerOf(setting.folder, setting.patterns);
  return {
    setting: setting.patterns.length > 0 && admits(own) ? own : undefined,
    gitignores: gitignores.filter(admits),
  };
}
