// The answer to "can this be repaired safely?": the edits that it takes, or the reason why not.

import type { Edit } from '../../rule.js';

export class Obstacle {
  /** `reason` is a whole sentence, for the user. */
  constructor(readonly reason: string) {}
}

export const abortWould = (harm: string): Obstacle => new Obstacle(`An abort would then ${harm}.`);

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
