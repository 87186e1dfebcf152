import fs from 'node:fs';
import path from 'node:path';
import { readRuns, type Run } from '../harness/corpus.js';
import { inScratch } from '../harness/folders.js';
import { installed } from '../harness/packages.js';
import { abortlint, linted, node } from '../harness/processes.js';
import { nameOf, watchProgram } from '../harness/programs.js';

const results = ['no longer leak', 'were left as they are', 'were edited and still leak', 'no longer finish'] as const;

/** Repairs the files that the tracker blames, in a copy of the packages, and runs the program again. */
const resultOfRepair = (run: Run): (typeof results)[number] =>
  inScratch((folder) => {
    fs.cpSync(path.join(installed(run.install), 'node_modules'), path.join(folder, 'node_modules'), {
      recursive: true,
    });
    // The tracker follows source maps, so it may name a file that was not published.
    const blamed = watchProgram(folder, run).errors.map(({ file }) => file);
    const packages = new Set(
      blamed.flatMap((file) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0] ?? []),
    );
    const files = [...packages]
      .flatMap((root) =>
        fs
          .readdirSync(root, { recursive: true, encoding: 'utf8' })
          .filter((name) => /(?<!\.min)\.[cm]?js$/.test(name))
          .map((name) => path.join(root, name)),
      )
      .filter((file) => fs.statSync(file).isFile() && fs.readFileSync(file, 'utf8').includes('addEventListener'));
    const texts = (): string => files.map((file) => fs.readFileSync(file, 'utf8')).join();
    const before = texts();
    if (files.length > 0)
      node([abortlint, '--fix-suggestions', '--rule', 'no-leaked-listener', ...files], { cwd: folder, accept: linted });
    if (texts() === before) return 'were left as they are';
    const { left } = watchProgram(folder, run);
    return left === undefined ? 'no longer finish' : left === 0 ? 'no longer leak' : 'were edited and still leak';
  });

/** `--fix-suggestions` on the published releases that leak, judged by running their programs afterwards. */
export function* repairs(): Generator<string> {
  const all = readRuns()
    .filter(({ expect }) => expect === 'finding')
    .map((run) => ({ run, result: resultOfRepair(run) }));
  for (const result of results) {
    const runs = all.filter((each) => each.result === result);
    yield `${runs.length} of ${all.length} ${result}`;
    if (result !== 'no longer leak') for (const { run } of runs) yield `  ${nameOf(run)}`;
  }
}
