// Sorts the files to check into jobs for the workers.
import path from 'node:path';
import { groupBy } from '../../eslint-plugin/engine.js';
import { isInDependency, statOf } from '../files/paths.js';
import { listsAnyHarmless } from '../invocation/rule-selection.js';
import { languageOf } from '../project/languages.js';
import { profileOf, type Profiles } from '../project/profiles.js';
import { projectFolderOf, type ProjectFolder } from '../project/project-folders.js';
import { isTestSuite } from '../project/test-files.js';
import type { Job } from './protocol.js';

/** Small enough for workers to finish together. */
const filesPerJob = 25;

/** A dependency is no part of the project around it, and TypeScript reads only the kinds of file that it knows. */
const canHaveTypes = (file: string): boolean => languageOf(file) !== undefined && !isInDependency(file);

/** A suite that needs no types is in no program, so it can go to any worker, and be cached by itself. */
const isApart = (file: string, profiles: Profiles): boolean =>
  isTestSuite(file) && !listsAnyHarmless(profileOf(file, profiles).rules);

export function inBatches(files: string[]): Job[] {
  return Array.from({ length: Math.ceil(files.length / filesPerJob) }, (_, index) => ({
    files: files.slice(index * filesPerJob, (index + 1) * filesPerJob),
    isBatch: true,
  }));
}

/** A job for each project that is the nearest of some file, and batches of the files that get no types. */
export function planJobs(files: string[], types: boolean, profiles: Profiles): Job[] {
  const byFolder = new Map<string, ProjectFolder>();
  const projectOf = (file: string): ProjectFolder | undefined => {
    if (!types || !canHaveTypes(file) || isApart(file, profiles)) return undefined;
    const folder = path.dirname(file);
    if (!byFolder.has(folder))
      byFolder.set(
        folder,
        projectFolderOf(folder, (each) => statOf(each)?.isFile() === true),
      );
    return byFolder.get(folder);
  };
  return [...groupBy(files, (file) => projectOf(file)?.folder).values()].flatMap((own) => {
    const project = projectOf(own[0] ?? '');
    return project ? { files: own, project } : inBatches(own);
  });
}

/** Makes at most `count` jobs of some that have types. Neighbours stay together, since they import much the same. */
export function joinProjects(typed: Job[], count: number): Job[] {
  const total = typed.reduce((sum, { files }) => sum + files.length, 0);
  let before = 0;
  const shareOf = ({ files }: Job): number => {
    const middle = before + files.length / 2;
    before += files.length;
    return Math.floor((middle / total) * count);
  };
  return [...groupBy(typed, shareOf).values()].flatMap((joined) =>
    joined.length > 1 ? { files: joined.flatMap(({ files }) => files), project: joined[0]?.project, joined } : joined,
  );
}
