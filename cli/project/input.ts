// The files that a check is asked about: paths, what Git says has changed, or standard input.
import fs from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { decode } from '../files/encoding.js';
import { isWithin, relativePath, statOf } from '../files/paths.js';
import { useUnsavedTexts } from '../files/source-file.js';
import type { Invocation } from '../invocation/invocation.js';
import { tell } from '../terminal/messages.js';
import { UserError } from '../user-error.js';
import { counted } from '../wording.js';
import { Exclusions } from './exclusions.js';
import { findFiles, isWanted, type Found } from './find-files.js';
import { changedFiles, stagedFiles, type Staged } from './git.js';

/** A commit holds what was staged, so that is what a hook has to check. A repair can only be made to the file itself. */
function useStagedTexts(files: string[], { bytesIfEdited }: Staged): void {
  const texts = files.flatMap((file) => {
    const bytes = bytesIfEdited(file);
    return bytes ? [[file, decode(bytes).text] as const] : [];
  });
  useUnsavedTexts(Object.fromEntries(texts));
  if (texts.length > 0)
    tell('note', `For ${counted(texts.length, 'file')} edited after staging, the staged version is checked.`);
}

/** A link to a folder is a file to Git. */
const isFolder = (target: string): boolean =>
  statOf(target)?.isDirectory() === true && !fs.lstatSync(target).isSymbolicLink();

export async function inputOf({ operands, cwd, options, settingsTree }: Invocation): Promise<Found> {
  const { input, forceExclude } = options;
  const exclusions = new Exclusions(cwd, settingsTree);
  if (input.from === 'paths') return findFiles(operands, { cwd, exclusions, isLenient: forceExclude });

  if (input.from === 'stdin') {
    if (process.stdin.isTTY) throw new UserError('--stdin-filename needs the code piped to standard input.');
    const file = path.resolve(cwd, input.filename);
    useUnsavedTexts({ [file]: decode(await buffer(process.stdin)).text });
    return { files: !forceExclude || isWanted(file, exclusions) ? [file] : [], problems: [], warnings: [] };
  }

  const staged = input.from === 'changed' ? undefined : stagedFiles(cwd);
  const listed = input.from === 'changed' ? changedFiles(cwd, input.ref) : (staged?.files ?? []);
  const readsStaged = staged !== undefined && options.fix === 'none';
  // Paths narrow the list down. Without any, so does the working folder.
  const named = operands.length > 0 ? findFiles(operands, { cwd, exclusions, isLenient: true }) : undefined;
  const allowed = named && new Set(named.files);
  const isAsked = (file: string): boolean => allowed?.has(file) ?? file.startsWith(path.join(cwd, path.sep));
  const isThere = (file: string): boolean =>
    statOf(file)?.isFile() ?? (readsStaged && staged.bytesIfEdited(file) !== undefined);
  const files = [...new Set(listed)]
    .filter((file) => isAsked(file) && isWanted(file, exclusions) && isThere(file))
    .sort();
  if (readsStaged) useStagedTexts(files, staged);
  // The only folders that Git lists are submodules.
  const unseen = listed
    .filter((each) => isWithin(cwd, each) && isFolder(each) && !exclusions.hides(each, true))
    .map(
      (folder) =>
        `${relativePath(cwd, folder)}: This submodule has changed, and its files are not checked. ${staged ? 'Run abortlint in it.' : 'Run "git submodule update --init" first.'}`,
    );
  return { files, problems: named?.problems ?? [], warnings: [...(named?.warnings ?? []), ...unseen] };
}
