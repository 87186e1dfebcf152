import { readRuns, type Run } from '../harness/corpus.js';
import { borrowModules, inScratch } from '../harness/folders.js';
import { installed } from '../harness/packages.js';
import { nameOf, watchProgram } from '../harness/programs.js';
import { mistakes, score } from '../harness/score.js';

/** A leak counts as found only where an error points into the package. For a fixed release, any error counts. */
const isFlagged = (run: Run): boolean =>
  inScratch((folder) => {
    borrowModules(folder, installed(run.install));
    const { left, errors, stderr } = watchProgram(folder, run);
    if (left === undefined) throw new Error(`${nameOf(run)} did not finish.\n${stderr}`);
    if (left > 0 !== (run.expect === 'finding'))
      throw new Error(`${nameOf(run)} left ${left} listeners, against its label.`);
    return run.expect === 'finding' ? errors.some(({ file }) => file.includes('node_modules')) : errors.length > 0;
  });

/** `abortlint run` on small programs, each with a release that leaks and, where there is one, with its fix. */
export function* runs(): Generator<string> {
  const all = readRuns();
  const flagged = new Set(all.filter(isFlagged));
  yield `abortlint run: ${score(all, flagged)}`;
  yield* mistakes(all, flagged, nameOf);
}
