// Which files and folders are left out: by the `ignore` settings first, and then by Git.
import path from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { foldersUpFrom, isWithin, repositoryOf, statOf } from '../files/paths.js';
import { textIfReadable } from '../files/source-file.js';
import type { Level, SettingsTree } from '../invocation/settings-tree.js';
import { ignoredByGit } from './git.js';

/** Yarn keeps its own program and plugins in `.yarn`, and projects commit them. */
const neverEntered = new Set(['node_modules', '.git', '.yarn']);

interface List {
  /** With a separator at its end. */
  folder: string;
  patterns: Ignore;
}

/** What holds for the entries of one folder. Of several lists, the innermost comes first. */
interface Rules {
  settings: List[];
  /** Git's own answer, which knows tracked files, `info/exclude` and the user's global list. */
  ignored?: Set<string>;
  /** For where Git cannot answer: outside a repository, and within a folder that it ignores as a whole. */
  gitignores: List[];
}

const asFolder = (folder: string): string => path.join(folder, path.sep);

const listOf = (folder: string, patterns: string | string[]): List => ({
  folder: asFolder(folder),
  patterns: ignore({ ignorecase: false, allowRelativePaths: true }).add(patterns),
});

/** The word of the first list that speaks of a path. */
function verdictOf(lists: List[], target: string): boolean | undefined {
  for (const { folder, patterns } of lists) {
    if (!target.startsWith(folder) || target === folder) continue;
    const { ignored, unignored } = patterns.test(target.slice(folder.length).replaceAll(path.sep, '/'));
    if (ignored || unignored) return ignored;
  }
  return undefined;
}

export class Exclusions {
  readonly #cwd: string;
  readonly #settings: Pick<SettingsTree, 'levelOf'> | undefined;
  readonly #rules = new Map<string, Rules>();
  readonly #lists = new Map<Level, List>();

  constructor(cwd: string, settings?: Pick<SettingsTree, 'levelOf'>) {
    this.#cwd = cwd;
    this.#settings = settings;
  }

  /** Whether a search that has come as far as its folder passes over `target`, an absolute path. */
  excludes(target: string, isFolder: boolean): boolean {
    if (isFolder && neverEntered.has(path.basename(target))) return true;
    const { settings, ignored, gitignores } = this.#rulesIn(path.dirname(target));
    const marked = isFolder ? asFolder(target) : target;
    return verdictOf(settings, marked) ?? ignored?.has(marked) ?? verdictOf(gitignores, marked) ?? false;
  }

  /** Whether a search from the top would pass over `target` or a folder that holds it. */
  hides(target: string, isFolder: boolean): boolean {
    const top = this.#topOf(path.dirname(target));
    const folders = foldersUpFrom(path.dirname(target)).filter((folder) => folder !== top && isWithin(top, folder));
    return folders.reverse().some((folder) => this.excludes(folder, true)) || this.excludes(target, isFolder);
  }

  /** The highest folder whose .gitignore bears on `folder`: its repository's root, or else that of the settings. */
  #topOf(folder: string): string {
    let level = this.#settings?.levelOf(folder);
    while (level?.outer) level = level.outer;
    const tops = [level?.folder, this.#cwd].filter((top) => top !== undefined && isWithin(top, folder));
    return repositoryOf(folder) ?? tops.sort((a = '', b = '') => a.length - b.length)[0] ?? folder;
  }

  /**
   * A list that excludes the folder itself has been overruled, by a nearer list or by the command line. It is set
   * aside, since it would exclude all that the folder holds.
   */
  #rulesIn(folder: string): Rules {
    let rules = this.#rules.get(folder);
    if (rules) return rules;
    const parent = path.dirname(folder);
    const isRepository = statOf(path.join(folder, '.git')) !== undefined;
    const isTop = isRepository || (!this.#rules.has(parent) && this.#topOf(folder) === folder);
    const above = isTop ? undefined : this.#rulesIn(parent);
    const admits = (list: List): boolean => verdictOf([list], asFolder(folder)) !== true;
    const file = path.join(folder, '.gitignore');
    const own = statOf(file) ? [listOf(folder, textIfReadable(file) ?? '')] : [];
    const inherited = above?.ignored?.has(asFolder(folder)) ? undefined : above?.ignored;
    rules = {
      settings: this.#listsOf(this.#settings?.levelOf(folder)).filter(admits),
      ignored: isRepository ? ignoredByGit(folder) : inherited,
      gitignores: [...own, ...(above?.gitignores.filter(admits) ?? [])],
    };
    this.#rules.set(folder, rules);
    return rules;
  }

  #listsOf(level: Level | undefined): List[] {
    if (!level) return [];
    const list = this.#lists.get(level) ?? listOf(level.folder, level.settings.ignore);
    this.#lists.set(level, list);
    return [list, ...this.#listsOf(level.outer)];
  }
}
