// What a repair gives its rule: suggestions, or the reason why there is none.

import type { Source } from '../analysis/syntax/source.js';
import { bisect } from '../lists.js';
import type { Edit, Wording } from '../rule.js';
import { noEdit, Obstacle, type Plan } from './safety/plan.js';
import { missingAtRuntime } from './safety/runtimes.js';

/** A repair leaves the abort's effect as it is, or lets an abort stop more. Only the second needs review. */
export type RepairClass = 'same-effect' | 'stops-more';

export type Suggestion<Id extends string> = Wording<Id> & { edits: Edit[]; kind: RepairClass };

/** The best comes first: the command line applies that one. */
export type Repair<Id extends string> = Suggestion<Id>[] | Obstacle;

/** The suggestions that are worded by one table of messages. */
export type Suggestions<Messages> = Repair<keyof Messages & string>;

function losesComment({ ast, text }: Source, { range: [start, end] }: Edit, written: string): boolean {
  const comments = start === end ? [] : (ast.comments ?? []);
  const [from, to] = [start, end].map((offset) => bisect(comments, ({ range }) => range[0] >= offset));
  // The later lines of a comment may have been indented anew.
  const lines = comments.slice(from, to).flatMap(({ range }) => text.slice(...range).split('\n'));
  return lines.some((line) => !written.includes(line.trim()));
}

/** The edits in the order of the text, each once, if they can be made together and would run. */
export function soundEdits(source: Source, edits: Edit[]): Plan {
  const sorted = [...new Map(edits.map((edit) => [`${edit.range.join()} ${edit.text}`, edit])).values()].sort(
    (a, b) => a.range[0] - b.range[0] || a.range[1] - b.range[1],
  );
  const written = sorted.map(({ text }) => text).join('');
  if (sorted.some((edit, index) => edit.range[0] < (sorted[index - 1]?.range[1] ?? 0))) return noEdit;
  if (sorted.some((edit) => losesComment(source, edit, written)))
    return new Obstacle('The edit would lose a comment.', 'Move the comment above its statement.');
  return missingAtRuntime(source, sorted) ?? sorted;
}

/** One suggestion, if there is a safe plan. */
export function offer<Id extends string>(
  source: Source,
  kind: RepairClass,
  wording: Wording<Id>,
  plan: Plan | undefined,
): Repair<Id> {
  if (plan instanceof Obstacle) return plan;
  const edits = plan?.length ? soundEdits(source, plan) : noEdit;
  return edits instanceof Obstacle ? edits : [{ ...wording, edits, kind }];
}

/** The suggestions of several repairs or, where they have none, the first reason that says something. */
export function anyOf<Id extends string>(...repairs: Repair<Id>[]): Repair<Id> {
  const suggestions = repairs.flatMap((each) => (each instanceof Obstacle ? [] : each));
  return suggestions.length > 0 ? suggestions : (repairs.find((each) => each !== noEdit) ?? noEdit);
}
