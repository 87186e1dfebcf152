// What Git says of a repository's files: which it ignores, and which have changed.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { relativePath, repositoryOf, statOf } from '../files/paths.js';
import { causeOf, UserError } from '../user-error.js';

/** In a hook these point at the repository of the commit, which is wrong for any other, such as a submodule. */
const outsideHooks = { GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };

/** Throws a `UserError` with Git's own words. */
function git(root: string, args: string[], env: NodeJS.ProcessEnv = {}): Buffer {
  // A check only reads. It starts no file monitor that the repository names, and takes no lock on the index.
  const { error, status, stdout, stderr } = spawnSync('git', ['-c', 'core.fsmonitor=false', ...args], {
    cwd: root,
    env: { ...process.env, GIT_OPTIONAL_LOCKS: '0', ...env },
    maxBuffer: 2 ** 30,
  });
  if (error) throw new UserError(`Git cannot be started: ${causeOf(error)}.`);
  if (status === 0) return stdout;
  const cause =
    stderr
      .toString()
      .split('\n')[0]
      ?.replace(/^fatal: /, '') ?? '';
  throw new UserError(`git ${args[0] ?? ''} failed: ${cause || `it ended with ${String(status)}`}`);
}

const pathsIn = (output: Buffer, root: string): string[] =>
  output
    .toString()
    .split('\0')
    .filter(Boolean)
    .map((name) => path.join(root, name));

/** Absolute paths, of which a folder's ends with a separator. Nothing where Git is missing or refuses the repository. */
export function ignoredByGit(root: string): Set<string> | undefined {
  try {
    const args = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory'];
    return new Set(pathsIn(git(root, args, { ...outsideHooks, GIT_CEILING_DIRECTORIES: path.dirname(root) }), root));
  } catch {
    return undefined;
  }
}

/** Whether a pattern matches a file, even one that Git tracks and so does not ignore. */
export function isListedInGitignore(file: string): boolean {
  try {
    git(path.dirname(file), ['check-ignore', '--quiet', '--no-index', '--', `./${path.basename(file)}`], outsideHooks);
    return true;
  } catch {
    return false;
  }
}

function rootFor(flag: string, cwd: string): string {
  const root = repositoryOf(cwd);
  if (root === undefined) throw new UserError(`${flag} needs a Git repository, and this folder is not in one.`);
  return root;
}

const diff = ['diff', '-z', '--name-only', '--no-renames', '--diff-filter=d', '--ignore-submodules=none'];

export interface Staged {
  files: string[];
  /** What will be committed of a file that has been edited since it was staged. */
  bytesIfEdited: (file: string) => Buffer | undefined;
}

export function stagedFiles(cwd: string): Staged {
  const root = rootFor('--staged', cwd);
  const edited = new Set(pathsIn(git(root, ['diff', '-z', '--name-only', '--no-renames']), root));
  return {
    files: pathsIn(git(root, [...diff, '--cached']), root),
    bytesIfEdited: (file) =>
      edited.has(file) ? git(root, ['cat-file', 'blob', `:0:${relativePath(root, file)}`]) : undefined,
  };
}

const isRepository = (folder: string): boolean => statOf(path.join(folder, '.git')) !== undefined;

/** Nothing if the repository has no such object. */
function objectNamed(name: string, root: string, env?: NodeJS.ProcessEnv): string | undefined {
  try {
    return git(root, ['rev-parse', '--verify', '--quiet', name], env).toString().trim();
  } catch {
    return undefined;
  }
}

/** With no commit to compare with, every file is new. A submodule is compared with the commit that `base` had it at. */
function changedSince(base: string | undefined, root: string, env?: NodeJS.ProcessEnv): string[] {
  const listed = (...args: string[]): string[] => pathsIn(git(root, args, env), root);
  const tracked = base === undefined ? listed('ls-files', '-z') : listed(...diff, base, '--');
  return [...tracked, ...listed('ls-files', '-z', '--others', '--exclude-standard')].flatMap((each) => {
    if (!isRepository(each)) return each;
    const recorded = base && objectNamed(`${base}:${relativePath(root, each)}`, root, env);
    return changedSince(recorded && objectNamed(`${recorded}^{commit}`, each, outsideHooks), each, outsideHooks);
  });
}

/**
 * What differs from where the branch left `ref`, with the files that Git does not track yet. A submodule that is not
 * checked out is given as its folder.
 */
export function changedFiles(cwd: string, ref: string): string[] {
  const root = rootFor('--changed', cwd);
  let base: string | undefined;
  try {
    base = git(root, ['merge-base', '--end-of-options', ref, 'HEAD']).toString().trim();
  } catch {
    // Before the first commit there is no HEAD.
    if (ref !== 'HEAD')
      throw new UserError(
        `--changed: Git finds no commit that "${ref}" and HEAD share. Check the name, or fetch more history.`,
      );
  }
  return changedSince(base, root);
}
