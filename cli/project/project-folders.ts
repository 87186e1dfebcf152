// Where the project of a file begins. It needs no TypeScript, so the main process can plan its jobs with it.
import path from 'node:path';
import { foldersUpFrom } from '../files/paths.js';

export interface ProjectFolder {
  folder: string;
  /** Its tsconfig.json or jsconfig.json. Without one the project is inferred. */
  config?: string;
}

/** The nearest config at or above `folder`. Files with none are grouped by their package, and else all together. */
export function projectFolderOf(folder: string, isFile: (file: string) => boolean): ProjectFolder {
  const folders = foldersUpFrom(folder);
  for (const each of folders) {
    const config = ['tsconfig.json', 'jsconfig.json'].map((name) => path.join(each, name)).find((file) => isFile(file));
    if (config !== undefined) return { folder: each, config };
  }
  return { folder: folders.find((each) => isFile(path.join(each, 'package.json'))) ?? path.parse(folder).root };
}
