// What a repair gives its rule: suggestions, the best first.

import type { Edit, Problem } from '../rule.js';

/** The suggestions that are worded by one table of messages. */
export type Suggestions<Messages> = NonNullable<Problem<keyof Messages & string>['suggestions']>;

/** A list of one suggestion, or an empty list where there is nothing to edit. */
export const offer = <Id extends string>(
  messageId: Id,
  edits: Edit[] | undefined,
  data?: Record<string, string>,
): Suggestions<Record<Id, string>> => (edits?.length ? [{ messageId, edits, ...(data && { data }) }] : []);
