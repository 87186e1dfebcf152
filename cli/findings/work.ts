// Joins work that a run saw going on after an abort with the finding of a rule that explains it.
import { groupBy, rulesRelatedTo } from '../../eslint-plugin/engine.js';
import { workRule } from '../catalogue.js';
import { isInDependency } from '../files/paths.js';
import type { Draft, Finding, Location } from './finding.js';

/** The rules that can say why work does not stop. */
export const rulesAboutWork = rulesRelatedTo(workRule);

/**
 * The line that started the work, and then those that led to it, nearest first and less those in dependencies.
 * A shared `sleep` starts the timer, and a rule flags the call of `sleep`.
 */
export function ownPlacesOf({ file, line, column, runtime }: Draft): Location[] {
  const frames = (runtime?.stack ?? []).flatMap((frame) => {
    const [, path, ...place] = /^.*? \((.+):(\d+):(\d+)\)$/.exec(frame) ?? /^(.+):(\d+):(\d+)$/.exec(frame) ?? [];
    return path === undefined ? [] : { file: path, line: Number(place[0]), column: Number(place[1]) };
  });
  return [{ file, line, column }, ...(runtime?.calledFrom ? [runtime.calledFrom] : []), ...frames].filter(
    (place) => !place.file.startsWith('node:') && !isInDependency(place.file),
  );
}

/** Gives, for what a run saw, the one of `read` that explains it. */
export function explainerAmong(read: Finding[]): (seen: Finding) => Finding | undefined {
  const byFile = groupBy(
    read.filter(({ rule }) => rulesAboutWork.includes(rule)),
    ({ file }) => file,
  );
  const foundAt = ({ file, line, column }: Location): Finding | undefined => {
    const onLine = byFile.get(file)?.filter((each) => each.line <= line && line <= (each.endLine ?? each.line));
    return onLine?.findLast((each) => each.line < line || each.column <= column) ?? onLine?.[0];
  };
  return (seen) => ownPlacesOf(seen).map(foundAt).find(Boolean);
}
