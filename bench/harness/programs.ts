import fs from 'node:fs';
import path from 'node:path';
import { corpus, type Run } from './corpus.js';
import { built } from './folders.js';
import { findingsOf, type Finding } from './processes.js';

export const nameOf = ({ program, install }: Run): string => `${program} with ${install.join(' and ')}`;

/** Runs a program of the corpus under `abortlint run`, in a folder that has its packages. `left` is missing if it failed. */
export function watchProgram(folder: string, { program }: Run): { left?: number; errors: Finding[]; stderr: string } {
  fs.copyFileSync(path.join(corpus, 'programs', `${program}.mjs`), path.join(folder, 'program.mjs'));
  fs.copyFileSync(built('loads/repeat.mjs'), path.join(folder, 'repeat.mjs'));
  const { stdout, stderr, findings } = findingsOf(folder, ['run'], ['--', process.execPath, 'program.mjs']);
  const left = /^listeners=(\d+)$/m.exec(stdout)?.[1];
  return {
    left: left === undefined ? undefined : Number(left),
    errors: findings.filter(({ severity }) => severity === 'error'),
    stderr,
  };
}
