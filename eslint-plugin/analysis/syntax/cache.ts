// How is a question answered only once for a file, however many rules ask it?
//
//   const callsIn = perFile((source) => nodesOf(source, Kind.CallExpression));

import type { Source } from './source.js';

/** Makes `compute` run once a file, however many rules ask. */
export function perFile<T>(compute: (source: Source) => T): (source: Source) => T {
  return (source) => {
    let known = source.facts.get(compute) as { value: T } | undefined;
    if (!known) source.facts.set(compute, (known = { value: compute(source) }));
    return known.value;
  };
}

export type Query<K, T> = (source: Source, key: K) => T;

/** Stands in a map for an answer of `undefined`, which spares a second look-up. */
const nothing = Symbol('nothing');

/** Makes `compute` run once a key. While it runs, asking again for the same key gives `whileRunning`. */
export function perKey<K, T>(whileRunning: T, compute: Query<K, T>): Query<K, T> {
  return (source, key) => {
    let answers = source.facts.get(compute) as Map<K, T | typeof nothing> | undefined;
    if (!answers) source.facts.set(compute, (answers = new Map<K, T | typeof nothing>()));
    const known = answers.get(key);
    if (known !== undefined) return (known === nothing ? undefined : known) as T;
    answers.set(key, whileRunning === undefined ? nothing : whileRunning);
    const answer = compute(source, key);
    answers.set(key, answer === undefined ? nothing : answer);
    return answer;
  };
}

/** Real code nests a few of these. Thousands of functions that each call the next would overflow the stack. */
const mostNested = 100;

/** `perKey` for a question that leads from name to name. Past a depth it gives `fallback`, as it does in a circle. */
export function perLink<K extends object, T>(fallback: T, compute: Query<K, T>): Query<K, T> {
  const query = perKey(fallback, compute);
  let nested = 0;
  return (source, key) => {
    if (nested === mostNested) return fallback;
    nested++;
    try {
      return query(source, key);
    } finally {
      nested--;
    }
  };
}
