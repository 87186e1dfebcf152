// Small pieces of English that many messages need.
import { closest, distance } from 'fastest-levenshtein';

/** "1 file", "2,000 files". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? noun : plural}`;
}

/** A sentence, with a space before it, that offers the name nearest to a mistyped one. Empty when none is near. */
export function didYouMean(typed: string, names: readonly string[]): string {
  if (names.length === 0) return '';
  const nearest = closest(typed, names);
  const isNear = distance(typed, nearest) <= Math.max(2, typed.length / 3);
  const meant = isNear ? nearest : names.find((name) => typed.length > 3 && name.includes(typed));
  return meant === undefined ? '' : ` Did you mean "${meant}"?`;
}

const mostNames = 5;

/** "a, b, c, d, e and 3 more". */
export function listOf(names: string[]): string {
  const more = names.length - mostNames;
  return names.slice(0, mostNames).join(', ') + (more > 0 ? ` and ${more} more` : '');
}
