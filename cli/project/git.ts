// What Git says of a repository's files: which it ignores, and which have changed.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { relativePath, repositoryOf } from '../files/paths.js';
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

function rootFor(flag: string, cwd: string): string {
  const root = repositoryOf(cwd);
  if (root === undefined) throw new UserError(`${flag} needs a Git repository, and this folder is not in one.`);
  return root;
}

const diff = ['diff', '-z', '--name-only', '--no-renames', '--diff-filter=d'];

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

/** What differs from where the branch left `ref`, with the files that Git does not track yet. */
export function changedFiles(cwd: string, ref: string): string[] {
  const root = rootFor('--changed', cwd);
  const listed = (...args: string[]): string[] => pathsIn(git(root, args), root);
  const untracked = listed('ls-files', '-z', '--others', '--exclude-standard');
  let base: string;
  try {
    base = git(root, ['merge-base', '--end-of-options', ref, 'HEAD']).toString().trim();
  } catch {
    // Before the first commit, every file is new.
    if (ref === 'HEAD') return [...listed('ls-files', '-z'), ...untracked];
    throw new UserError(
      `--changed: Git finds no commit that "${ref}" and HEAD share. Check the name, or fetch more history.`,
    );
  }
  return [...listed(...diff, base, '--'), ...untracked];
}
