// Decides which suspects of an ended task are leaks, after a grace period and a garbage collection.
import { canCollect, collectUntil } from './collector.js';
import { platform } from './platform.js';
import { groupBy, hasFired, holdersOf, isCollected, isFreedFrom, isInMakersFile, isLongLived } from './records.js';
import { PILE, REPEATED, total, type ListenerGroup, type SignalRecord, type Suspect } from './records.js';
import { remaining } from './suspects.js';
import { isWithin } from './tasks.js';
import { pause, POLL_MS } from './work.js';

export interface Verdict extends Omit<Suspect, 'kind'> {
  /** leaks/messages.ts says what each means. */
  cause: 'outlived' | 'latent' | 'outlived-requests' | 'gathered' | 'swept' | 'burst' | 'ended-in-grace' | 'at-work';
}

let hasToldOfNoCollection = false;

/** What the listeners that one line has left on one signal during a test amount to. */
function causeOfPile(groups: ListenerGroup[], holder: SignalRecord): Verdict['cause'] | undefined {
  const requests = new Set(groups.flatMap(({ outlivedRequest }) => outlivedRequest ?? []));
  const isPerRequest = [...requests].filter((request) => !isWithin(holder.maker, request)).length >= REPEATED;
  const count = total(groups);
  const bursts = [...groupBy(groups, ({ burst }) => burst).values()];
  const isGathered = count >= PILE && bursts.every((burst) => total(burst) <= count / 2);

  // Work that is in flight has its listeners on the signal too, and `once` removes them unseen.
  if (groups.every(hasFired)) return isPerRequest || isGathered ? 'swept' : undefined;
  if (isPerRequest) return 'outlived-requests';
  if (isGathered) return 'gathered';
  // One call that starts many parts on a signal of its own, and then drops it, has left nothing behind.
  const isFanOut = isCollected(holder) && groups.every(({ stack }) => isInMakersFile(stack, holder));
  return count >= PILE && !isFanOut ? 'burst' : undefined;
}

/** A listener on a signal from `AbortSignal.any` is in the pile of each source, and is blamed for the first. */
function pilesIn(suspects: Suspect[]): Map<ListenerGroup, Verdict> {
  const held = suspects.flatMap(({ group, taskName }) =>
    holdersOf(group).flatMap((holder) => (isFreedFrom(group, holder) ? [] : { group, holder, taskName })),
  );
  const verdicts = new Map<ListenerGroup, Verdict>();
  for (const [holder, onSignal] of groupBy(held, ({ holder }) => holder)) {
    for (const pile of groupBy(onSignal, ({ group }) => `${String(group.late)} ${group.stack.line}`).values()) {
      const cause = causeOfPile(
        pile.map(({ group }) => group),
        holder,
      );
      if (cause) for (const each of pile) if (!verdicts.has(each.group)) verdicts.set(each.group, { ...each, cause });
    }
  }
  return verdicts;
}

/** The verdicts as things stand now. */
export function currentVerdicts(suspects: Suspect[]): Verdict[] {
  const left = remaining(suspects);
  const piles = pilesIn(left.filter(({ kind, group }) => kind !== 'outlived' && group.burst !== undefined));
  return left.flatMap(({ kind, ...suspect }): Verdict | [] => {
    const pile = piles.get(suspect.group);
    const isLatent = kind === 'latent' && !hasFired(suspect.group);
    if (pile && !(isLatent && pile.cause === 'burst')) return pile;
    return isLatent || kind === 'outlived' ? { ...suspect, cause: isLatent ? 'latent' : 'outlived' } : [];
  });
}

/** Whether a verdict holds only if its signal is still alive. */
const needsLiveSignal = ({ cause, holder }: Verdict): boolean =>
  cause === 'burst' || (cause === 'outlived' && !isLongLived(holder));

function withoutCollection(verdicts: Verdict[]): Verdict[] {
  if (!hasToldOfNoCollection && verdicts.some(needsLiveSignal)) {
    hasToldOfNoCollection = true;
    platform.print(
      'abortlint warning: A listener was left on a signal that may or may not be alive, and garbage collection ' +
        `cannot be forced here to find out. It is reported once ${REPEATED} tasks have left one on that signal. ` +
        'To have it checked at once, start Chromium with --js-flags=--expose-gc.',
    );
  }
  return verdicts.filter((verdict) => !needsLiveSignal(verdict));
}

/** The verdicts that stand after a grace period and a collection. It stops waiting as soon as there are none. */
export async function finalVerdicts(suspects: Suspect[], graceMs: number): Promise<Verdict[]> {
  const look = (): Verdict[] => currentVerdicts(suspects);
  if (look().length === 0) return [];
  await platform.turn();
  // Counting waits, not the time, gives the program as many turns on a busy machine as on an idle one.
  for (let waited = 0; waited < graceMs && look().length > 0; waited += POLL_MS) {
    await pause(POLL_MS);
  }
  if (!canCollect()) return withoutCollection(look());
  // A finalizer may yet remove listeners, so a pile gets its collection too.
  await collectUntil(() => look().every(({ cause }) => cause === 'latent' || cause === 'swept'));
  return look();
}
