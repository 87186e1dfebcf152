// The file system as it would be after an install had linked the repository's own packages. With it, TypeScript's
// resolver reads their `exports`, `types` and base configs just as it does those of any dependency.
import path from 'node:path';
import type { ts } from 'ts-morph';
import type { Disk } from '../disk.js';
import type { Workspace } from '../workspace.js';

export type FileView = Required<
  Pick<ts.ModuleResolutionHost, 'fileExists' | 'directoryExists' | 'readFile' | 'realpath'>
>;

/** Splits a path into the folder, the package and the rest. TypeScript gives its paths with `/` on every system. */
export const inPackage = /^(.*)\/node_modules\/((?:@[^/]+\/)?[^/@][^/]*)(\/.*)?$/;

export function asInstalled(disk: Disk, workspace: Workspace): FileView {
  const linked = (target: string): string => {
    const [, folder, name, rest = ''] = inPackage.exec(target) ?? [];
    const link = folder === undefined || !name ? undefined : workspace.linkIn(path.resolve(folder || '/'), name);
    return link === undefined ? target : link.replaceAll(path.sep, '/') + rest;
  };
  const wouldHoldLinks = (target: string): boolean => {
    const parent = path.resolve(target, '..');
    const isPackage = (): boolean => workspace.manifestIn(parent) !== undefined || workspace.membersOf(parent).size > 0;
    return target.endsWith('/node_modules') && isPackage();
  };
  return {
    fileExists: (file) => disk.isFile(linked(file)),
    directoryExists: (folder) => disk.isFolder(linked(folder)) || wouldHoldLinks(folder),
    readFile: (file) => disk.text(linked(file)),
    realpath: (target) => disk.realPath(linked(target)),
  };
}
