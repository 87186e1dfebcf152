// Judges edits: the findings that they were for have gone, no other has come, and no new error has.
import { groupBy } from '../../eslint-plugin/engine.js';
import { withoutPrefix } from '../catalogue.js';
import type { Message } from '../project/lint.js';
import type { Version } from './version.js';

export interface Finding {
  /** An absolute path. */
  file: string;
  message: Message;
}

/** Whether a finding's repair may be to give other functions a signal. */
export const mayHaveChain = ({ ruleId }: Message): boolean =>
  ['no-signal-gap', 'no-unabortable-sleep'].includes(withoutPrefix(ruleId));

/** Once a function has a place for a signal, a finding at another call of it is the same fault under another rule. */
const kindOf = (message: Message): string => (mayHaveChain(message) ? 'forward-signal' : withoutPrefix(message.ruleId));

/** A finding's words, less the line numbers that edits shift. */
export const wordingOf = ({ ruleId, message }: Message): string => `${ruleId} ${message.replace(/\d+/g, '')}`;

/** The items of `now` that are left when each of `before` has been matched with one of the same key. */
function surplus<T>(now: T[], before: T[], keyOf: (each: T) => string): T[] {
  const earlier = groupBy(before, keyOf);
  return now.filter((each) => earlier.get(keyOf(each))?.pop() === undefined);
}

/** The findings of a file that it did not have before. */
export const newFindings = (before: Version, after: Version, file: string): Message[] =>
  surplus(after.findingsIn(file), before.findingsIn(file), wordingOf);

/** What is wrong with a file after the repair of some findings, as the end of a sentence. */
export function faultIn(before: Version, after: Version, file: string, repaired: Finding[]): string | undefined {
  const [errors, earlierErrors] = [after.errorsIn(file), before.errorsIn(file)];
  const [more] = surplus(errors, earlierErrors, ({ kind }) => kind);
  if (more) {
    const error =
      surplus(errors, earlierErrors, ({ message }) => message).find(({ kind }) => kind === more.kind) ?? more;
    return `it would cause the error "${error.message}"`;
  }
  const gone = repaired.filter((each) => each.file === file).map(({ message }) => message);
  const left = before.findingsIn(file).filter((each) => !gone.includes(each));
  const [extra] = surplus(after.findingsIn(file), left, kindOf);
  if (!extra) return undefined;
  const added = newFindings(before, after, file).find((each) => kindOf(each) === kindOf(extra));
  return added ? `it would leave this finding: "${added.message}"` : 'the finding would still be there';
}
