import path from 'node:path';
import { groupBy } from '../../eslint-plugin/engine.js';
import { nearestFile, packageOf, relativePath } from '../files/paths.js';
import { languageOf } from '../project/languages.js';
import type { Job } from './protocol.js';

/** Small enough for workers to finish together. */
const filesPerJob = 25;

/** A dependency is no part of the project around it, and TypeScript reads only its own kinds of file. */
function canHaveTypes(file: string, cwd: string): boolean {
  const language = languageOf(file);
  return language !== undefined && language !== 'component' && packageOf(relativePath(cwd, file)) === undefined;
}

function inBatches(files: string[]): Job[] {
  return Array.from({ length: Math.ceil(files.length / filesPerJob) }, (_, index) => ({
    files: files.slice(index * filesPerJob, (index + 1) * filesPerJob),
  }));
}

/** A job for each tsconfig.json that is the nearest of some file, and batches of the files that have none. */
export function planJobs(files: string[], cwd: string, types: boolean): Job[] {
  const byFolder = new Map<string, string | undefined>();
  const tsconfigOf = (file: string): string | undefined => {
    if (!types || !canHaveTypes(file, cwd)) return undefined;
    const folder = path.dirname(file);
    if (!byFolder.has(folder)) byFolder.set(folder, nearestFile(folder, 'tsconfig.json'));
    return byFolder.get(folder);
  };
  return [...groupBy(files, tsconfigOf)].flatMap(([tsconfig, own]) =>
    tsconfig === undefined ? inBatches(own) : { files: own, tsconfig },
  );
}
