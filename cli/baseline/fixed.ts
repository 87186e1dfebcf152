// Whether an entry that matches no finding has been fixed, or was only out of this command's sight.
import path from 'node:path';
import { groupBy, stemFor } from '../../eslint-plugin/engine.js';
import { lineReaderIn } from '../files/lines.js';
import { relativePath, statOf } from '../files/paths.js';
import { listingOption, type CheckedFiles, type Covered } from '../findings/covered.js';
import type { Suppression } from './baseline-file.js';
import type { Baseline } from './locate.js';

/** `unproven`: its file was checked, but not as thoroughly as when the entry was recorded. */
export type Fate = 'fixed' | 'unproven' | 'elsewhere';

function couldFind({ rules, despite }: CheckedFiles, entry: Suppression): boolean {
  const has = Object.hasOwn(rules, entry.rule) ? rules[entry.rule] : undefined;
  const seesAsMuch = despite === undefined || despite === entry.despite;
  return (
    has !== undefined &&
    seesAsMuch &&
    entry.needs?.every((need) => need === listingOption || has.includes(need)) === true
  );
}

export function judgeOf(
  { file: own, root, content }: Baseline,
  covered: Covered[],
  cwd: string,
): (entry: Suppression) => Fate {
  const commands = covered.flatMap((each) => ('command' in each ? each.command : []));
  const checks = covered.flatMap((each) => ('files' in each ? each.files.map((file) => ({ file, how: each })) : []));
  const checksByFile = groupBy(checks, ({ file }) => relativePath(root, path.resolve(cwd, file)));
  const exists = (file: string): boolean => statOf(path.resolve(root, file)) !== undefined;
  const linesOf = lineReaderIn(root);

  // A file that is not there has been deleted only if this is the right folder, and the code is checked out in it.
  const isRightFolder =
    content.root !== undefined || path.dirname(own) === cwd || content.suppressions.some(({ file }) => exists(file));
  const seesDeletions = isRightFolder && [...checksByFile.keys()].some(exists);

  /** No command can match an entry whose line is no longer in its file. */
  const hasLostItsLine = ({ rule, file, stem }: Suppression): boolean => {
    const lines = linesOf(file);
    return lines.length > 0 && !lines.some((line) => stemFor(rule, file, line) === stem);
  };

  return (entry) => {
    const { file, needs, evidence } = entry;
    if (evidence === 'runtime') {
      if (commands.length === 0) return 'elsewhere';
      return needs?.every((need) => commands.includes(need)) || hasLostItsLine(entry) ? 'fixed' : 'unproven';
    }
    const ofFile = checksByFile.get(file);
    if (!ofFile) return seesDeletions && !exists(file) ? 'fixed' : 'elsewhere';
    return ofFile.some(({ how }) => couldFind(how, entry)) || hasLostItsLine(entry) ? 'fixed' : 'unproven';
  };
}
