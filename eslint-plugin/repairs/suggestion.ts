// What a repair gives its rule: suggestions, the best first.

import type { Source } from '../analysis/syntax/source.js';
import { bisect } from '../lists.js';
import type { Edit, Wording } from '../rule.js';
import { Obstacle, type Plan } from './safety/plan.js';

/** The best first: `--fix-suggestions` applies that one. */
export type Repair<Id extends string> = (Wording<Id> & { edits: Edit[] })[];

/** The suggestions that are worded by one table of messages. */
export type Suggestions<Messages> = Repair<keyof Messages & string>;

function losesComment({ ast, text }: Source, { range: [start, end] }: Edit, written: string): boolean {
  const comments = start === end ? [] : (ast.comments ?? []);
  const [from, to] = [start, end].map((offset) => bisect(comments, ({ range }) => range[0] >= offset));
  // The later lines of a comment may have been indented anew.
  const lines = comments.slice(from, to).flatMap(({ range }) => text.slice(...range).split('\n'));
  return lines.some((line) => !written.includes(line.trim()));
}

/** The edits in the order of the text, each once. Nothing where two overlap, or a comment would be lost. */
export function soundEdits(source: Source, edits: Edit[]): Edit[] | undefined {
  const sorted = [...new Map(edits.map((edit) => [`${edit.range.join()} ${edit.text}`, edit])).values()].sort(
    (a, b) => a.range[0] - b.range[0] || a.range[1] - b.range[1],
  );
  const written = sorted.map(({ text }) => text).join('');
  const isUnsound = (edit: Edit, index: number): boolean =>
    edit.range[0] < (sorted[index - 1]?.range[1] ?? 0) || losesComment(source, edit, written);
  return sorted.some(isUnsound) ? undefined : sorted;
}

/** A list of one suggestion, or an empty list where there is no safe plan. */
export function offer<Id extends string>(
  source: Source,
  messageId: Id,
  plan: Plan | undefined,
  data?: Record<string, string>,
): Suggestions<Record<Id, string>> {
  const edits = !plan || plan instanceof Obstacle ? undefined : soundEdits(source, plan);
  return edits?.length ? [{ messageId, edits, ...(data && { data }) }] : [];
}
