import fs from 'node:fs';
import path from 'node:path';
import type { AppLine } from './corpus.js';
import { cached } from './packages.js';
import { execute } from './processes.js';

const clones = process.env.ABORTLINT_BENCH_CLONES;

/** What a benchmark says in place of its result when it is not given the clones. */
export const withoutClones = clones ? undefined : 'Not measured: set ABORTLINT_BENCH_CLONES, as bench/README.md says.';

const wanted = /^100\d+ blob (\w+)\t(.*\.(?:[cm]?[jt]sx?|vue|svelte|json|ya?ml|gitignore))$/;

/** The source and config files of an application at its labelled commit, with no dependencies installed. */
export const treeOf = ({ repo, commit }: Pick<AppLine, 'repo' | 'commit'>): string =>
  cached(`app-${repo}@${commit}`, (folder) => {
    const clone = path.resolve(clones ?? '', repo.replace('/', '+'));
    const gitDir = [path.join(clone, 'repo'), path.join(clone, '.git'), clone].find((each) => fs.existsSync(each));
    if (!gitDir) throw new Error(`There is no clone of ${repo} at ${clone}.`);
    const git = (args: string[], accept?: number[]) =>
      execute('git', ['--git-dir', gitDir, ...args], { cwd: folder, accept });
    for (const row of git(['ls-tree', '-rz', commit]).stdout.split('\0')) {
      const [, id, name] = wanted.exec(row) ?? [];
      // A partial clone may lack a very large file.
      const blob = id ? git(['cat-file', 'blob', id], [0, 128]) : undefined;
      if (!name || blob?.status !== 0) continue;
      fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
      fs.writeFileSync(path.join(folder, name), blob.stdout);
    }
  });
