import fs from 'node:fs';
import path from 'node:path';
import { corpus, readRuns, type Run } from '../harness/corpus.js';
import { borrowModules, built, inScratch } from '../harness/folders.js';
import { installed } from '../harness/packages.js';
import { findingsOf } from '../harness/processes.js';
import { mistakes, score } from '../harness/score.js';

const nameOf = ({ program, install }: Run): string => `${program} with ${install.join(' and ')}`;

/** A leak counts as found only where an error points into the package. For a fixed release, any error counts. */
const isFlagged = (run: Run): boolean =>
  inScratch((folder) => {
    borrowModules(folder, installed(run.install));
    fs.copyFileSync(path.join(corpus, 'programs', `${run.program}.mjs`), path.join(folder, 'program.mjs'));
    fs.copyFileSync(built('loads/repeat.mjs'), path.join(folder, 'repeat.mjs'));
    const { stdout, stderr, findings } = findingsOf(folder, ['run'], ['--', process.execPath, 'program.mjs']);

    const left = /^listeners=(\d+)$/m.exec(stdout)?.[1];
    if (left === undefined) throw new Error(`${nameOf(run)} did not finish.\n${stderr}`);
    if (Number(left) > 0 !== (run.expect === 'finding'))
      throw new Error(`${nameOf(run)} left ${left} listeners, against its label.`);
    const errors = findings.filter(({ severity }) => severity === 'error');
    return run.expect === 'finding' ? errors.some(({ file }) => file.includes('node_modules')) : errors.length > 0;
  });

/** `abortlint run` on small programs, each with a release that leaks and, where there is one, with its fix. */
export function* runs(): Generator<string> {
  const all = readRuns();
  const flagged = new Set(all.filter(isFlagged));
  yield `abortlint run: ${score(all, flagged)}`;
  yield* mistakes(all, flagged, nameOf);
}
