// Sorts the files to check into jobs for the workers.
import path from 'node:path';
import { groupBy } from '../../eslint-plugin/engine.js';
import { isInDependency, statOf } from '../files/paths.js';
import { languageOf } from '../project/languages.js';
import { projectFolderOf, type ProjectFolder } from '../project/project-folders.js';
import type { Job } from './protocol.js';

/** Small enough for workers to finish together. */
const filesPerJob = 25;

/** A dependency is no part of the project around it, and TypeScript reads only the kinds of file that it knows. */
const canHaveTypes = (file: string): boolean => languageOf(file) !== undefined && !isInDependency(file);

export function inBatches(files: string[]): Job[] {
  return Array.from({ length: Math.ceil(files.length / filesPerJob) }, (_, index) => ({
    files: files.slice(index * filesPerJob, (index + 1) * filesPerJob),
  }));
}

/** A job for each project that is the nearest of some file, and batches of the files that get no types. */
export function planJobs(files: string[], types: boolean): Job[] {
  const byFolder = new Map<string, ProjectFolder>();
  const projectOf = (file: string): ProjectFolder | undefined => {
    if (!types || !canHaveTypes(file)) return undefined;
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

/** Makes at most `count` jobs of those that have types. Neighbours stay together, since they import much the same. */
export function joinProjects(jobs: Job[], count: number): Job[] {
  const typed = jobs.filter(({ project }) => project);
  const total = typed.reduce((sum, { files }) => sum + files.length, 0);
  let before = 0;
  const shareOf = ({ files }: Job): number => {
    const middle = before + files.length / 2;
    before += files.length;
    return Math.floor((middle / total) * count);
  };
  const shares = [...groupBy(typed, shareOf).values()].flatMap((joined) =>
    joined.length > 1 ? { files: joined.flatMap(({ files }) => files), project: joined[0]?.project, joined } : joined,
  );
  return [...shares, ...jobs.filter(({ project }) => !project)];
}
