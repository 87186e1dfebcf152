// The answer to "can this be repaired safely?": the edits that it takes, or the reason why not.

import type { Edit } from '../../rule.js';

/** Both parts are whole sentences, for the user. */
export class Obstacle {
  constructor(
    readonly reason: string,
    /** What to change. Without it, the finding's own advice holds. */
    readonly remedy?: string,
  ) {}
}

export const abortWould = (harm: string, remedy: string): Obstacle =>
  new Obstacle(`An abort would then ${harm}.`, remedy);

export const noEdit = new Obstacle('abortlint has no edit for code of this form.');

/** The edits that make a repair safe, which may be none, or why no edits do. */
export type Plan = Edit[] | Obstacle;

/** One plan after another. The first obstacle stops it. */
export function together(...steps: (() => Plan)[]): Plan {
  const edits: Edit[] = [];
  for (const step of steps) {
    const plan = step();
    if (plan instanceof Obstacle) return plan;
    edits.push(...plan);
  }
  return edits;
}
