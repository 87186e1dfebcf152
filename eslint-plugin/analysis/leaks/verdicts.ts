// What becomes of a duty? This joins the answers of the other modules here.
//
//   signal.addEventListener('abort', stop); await work(); signal.removeEventListener('abort', stop);
//   // Skipped: a rejection of `work` passes the removal by.

import { levelsAround } from '../flow/operations.js';
import { followsAbort } from '../model/aborts/abort-tests.js';
import { perKey, type Query } from '../syntax/cache.js';
import { isAddedOnce } from './added-once.js';
import { dischargesOf } from './discharges.js';
import type { Duty, Ending } from './duty.js';
import { endingBeforeAbort } from './never-removed.js';
import type { NearMiss } from './removals.js';
import { skippedEnding } from './skipped-endings.js';

/** What becomes of a duty in the operation where it arises. */
export type Verdict =
  /** Added only once, discharged on every ending, handed on to something other than the caller, or past telling. */
  | { kind: 'met' }
  /** Left to the caller, who can undo it by calling what one of `undo` leads to from the result. */
  | { kind: 'returned'; undo: string[][] }
  /** Nothing discharges it, and nothing ends the work but the abort. */
  | { kind: 'teardown' }
  | { kind: 'skipped'; ending: Ending }
  | { kind: 'neglected'; ending: Ending }
  | { kind: 'missed'; nearMiss: NearMiss };

/** Asked by the rule, and again for the summary of a helper. */
export const verdictOn: Query<Duty, Verdict> = perKey<Duty, Verdict>({ kind: 'met' }, (source, duty) => {
  // The signal is spent, so no later operation adds to what is left on it.
  if (duty.kind === 'helper' && followsAbort(source, duty.node)) return { kind: 'met' };
  const levels = levelsAround(source, duty.node);
  const discharges = dischargesOf(source, duty, levels);
  if (discharges.elsewhere) return { kind: 'met' };

  const [level, ...others] = levels.filter(({ fn }) =>
    discharges.attempts.get(fn)?.some(({ node }) => !followsAbort(source, node)),
  );
  if (!level) {
    if (discharges.nearMiss) return { kind: 'missed', nearMiss: discharges.nearMiss };
    if (isAddedOnce(source, duty)) return { kind: 'met' };
    const ending =
      endingBeforeAbort(source, duty, levels) ??
      (duty.givesSignal ? { kind: 'result' as const, node: duty.node } : undefined);
    return ending ? { kind: 'neglected', ending } : { kind: 'teardown' };
  }
  // An executor may see to one ending and the function around it to the rest.
  if (others.length > 0) return { kind: 'met' };

  const ending = skippedEnding(source, duty, levels, level, discharges);
  if (ending) return { kind: 'skipped', ending };
  const handed = (discharges.attempts.get(level.fn) ?? []).flatMap((attempt) =>
    attempt.kind === 'handOn' ? attempt.use : [],
  );
  const undo = handed.flatMap((use) => (use.kind === 'returned' && use.fn === levels.at(-1)?.fn ? [use.keys] : []));
  // `signal.clear = clear; return signal` stores the remover only in order to return it.
  const onlyReturned = handed.every(
    (use) => use.kind === 'returned' || (use.kind === 'stored' && undo.some(([key]) => key === use.key)),
  );
  return undo.length > 0 && onlyReturned ? { kind: 'returned', undo } : { kind: 'met' };
});
