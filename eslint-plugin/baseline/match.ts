// Pairs findings with the entries of a baseline. ESLint and the command line both do it here, so they agree on what is new.
import { groupBy } from '../lists.js';
import { rulesRelatedTo } from '../related-rules.js';
import { stemFor } from './identity.js';

/** What an entry is matched by. */
export interface Identity {
  file: string;
  rule: string;
  stem: string;
  within?: string;
}

export interface Sought {
  /** The entry that would record the finding. */
  entry: Identity;
  /** The text of its line, in each way that it may have been read when it was recorded. */
  texts: string[];
  isHarmless: boolean;
}

const keyOf = (...parts: (string | undefined)[]): string => parts.join('\0');

/** The findings of one rule on the lines of one file that read the same, and the entries that could hide them. */
function matchTwins<S extends Sought, E extends Identity>(twins: S[], entries: E[]): Map<S, E> {
  const pairs = new Map<S, E>();
  const free = groupBy(entries, ({ within }) => within);
  // A line that was recorded under two rules is still one line, so its second entry must not hide a copy of it.
  for (const [within, alike] of free) free.set(within, [...groupBy(alike, ({ rule }) => rule).values()][0] ?? []);
  const take = (twin: S, entry: E | undefined): unknown => entry && pairs.set(twin, entry);
  // Those still in their old surroundings are paired first, so that the twin left over is the one that is new.
  const gravestFirst = twins.toSorted((a, b) => Number(a.isHarmless) - Number(b.isHarmless));
  for (const twin of gravestFirst) take(twin, free.get(twin.entry.within)?.pop());
  const left = [...free.values()].flat();
  for (const twin of gravestFirst) if (!pairs.has(twin)) take(twin, left.shift());
  return pairs;
}

/**
 * An entry hides one finding of its own rule, and one of each related rule: so of three twins, two entries hide two.
 * No rule's pairs depend on another's findings, since a linter has those of one rule at a time.
 */
export function match<S extends Sought, E extends Identity>(sought: S[], entries: E[]): Map<S, E> {
  const byStem = groupBy(entries, ({ file, rule, stem }) => keyOf(file, rule, stem));
  const entriesFor = ({ entry: { file, rule, stem }, texts }: S): E[] => {
    const others = [rule, ...rulesRelatedTo(rule)].flatMap((name) =>
      texts.map((text) => keyOf(file, name, stemFor(name, file, text))),
    );
    return [...new Set([keyOf(file, rule, stem), ...others])].flatMap((key) => byStem.get(key) ?? []);
  };
  const groups = groupBy(sought, ({ entry }) => keyOf(entry.file, entry.rule, entry.stem));
  return new Map(
    [...groups.values()].flatMap((twins) => [...matchTwins(twins, twins.slice(0, 1).flatMap(entriesFor))]),
  );
}
