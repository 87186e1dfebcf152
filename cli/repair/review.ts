// Judges edits: the findings that they were for have gone, no other has come, and no new error has.
import { groupBy, Obstacle } from '../../eslint-plugin/engine.js';
import type { Message } from '../project/lint.js';
import type { CodeError, Version } from './version.js';

export interface Finding {
  /** An absolute path. */
  file: string;
  message: Message;
}

/** A finding's words, less the line numbers that edits shift. */
export const wordingOf = ({ ruleId, message }: Message): string => `${ruleId} ${message.replace(/\d+/g, '')}`;

/** Stays the same while edits elsewhere move a finding. */
export const keyOf = (version: Version, { file, message }: Finding): string =>
  [file, wordingOf(message), version.linesOf(file)[message.line - 1]?.trim()].join('\n');

/** The items of `now` that are left when each of `before` has been matched with one of the same key. */
function surplus<T>(now: T[], before: T[], keyOf: (each: T) => string): T[] {
  const earlier = groupBy(before, keyOf);
  return now.filter((each) => earlier.get(keyOf(each))?.pop() === undefined);
}

/** The findings of a file that it did not have before. */
export function newFindings(before: Version, after: Version, file: string): Message[] {
  const now = after.findingsIn(file);
  if (now.length === 0) return [];
  const earlier = before.findingsIn(file);
  // Those on a line that has not changed are matched first, or of two with one wording the wrong one could be left.
  const isOld = new Set(earlier.map((message) => keyOf(before, { file, message })));
  const rank = (message: Message): number => Number(!isOld.has(keyOf(after, { file, message })));
  return surplus(
    now.toSorted((a, b) => rank(a) - rank(b)),
    earlier,
    wordingOf,
  );
}

function newError(before: Version, after: Version, file: string): CodeError | undefined {
  const errors = before.textOf(file) === after.textOf(file) ? [] : after.errorsIn(file);
  const earlier = errors.length > 0 ? before.errorsIn(file) : [];
  const [more] = surplus(errors, earlier, ({ kind }) => kind);
  return more && (surplus(errors, earlier, ({ message }) => message).find(({ kind }) => kind === more.kind) ?? more);
}

/** What is wrong with a file after the repair of some findings. The reason is the end of a sentence. */
export function faultIn(
  before: Version,
  after: Version,
  file: string,
  repaired: Finding[],
  answerTo: (finding: Finding) => unknown,
): Obstacle | undefined {
  const error = newError(before, after, file);
  if (error) return new Obstacle(`it would cause the error "${error.message}".`);
  const now = after.findingsIn(file);
  const gone = new Set(repaired.map(({ message }) => message));
  const left = now.length > 0 ? before.findingsIn(file).filter((each) => !gone.has(each)) : [];
  const [extra] = surplus(now, left, ({ ruleId }) => ruleId);
  if (!extra) return undefined;
  const added = newFindings(before, after, file).find(({ ruleId }) => ruleId === extra.ruleId);
  if (!added) return new Obstacle('the finding would still be there.');
  const answer = answerTo({ file, message: added });
  const code = after.linesOf(file)[added.line - 1]?.trim().slice(0, 80) ?? '';
  const brought = `it would bring a finding of ${added.ruleId.replace(/^.*\//, '')} at \`${code}\` that cannot be repaired.`;
  return answer instanceof Obstacle
    ? new Obstacle(`${brought} ${answer.reason}`, answer.remedy)
    : new Obstacle(brought);
}
