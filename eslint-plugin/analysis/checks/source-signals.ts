// Which signals is this one derived from? A check of the derived signal is a check of each.
//
//   AbortSignal.any([signal, shutdown.signal])   // `signal` and `shutdown.signal`

import { originsOf, type Origin } from '../model/signals/origins.js';
import { perFile } from '../syntax/cache.js';
import { extend, pathOf, type Path } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { Kind, unwrap, type Node } from '../syntax/tree.js';

/** A signal that is derived from no other, as one object however the file spells it. Checks are about these. */
export type SourceSignal = Extract<Origin, { kind: 'made' | 'timeout' | 'outside' }>;

const known = perFile(() => new Map<Path['root'], Map<string, SourceSignal>>());

function intern(source: Source, origin: Origin): SourceSignal[] {
  if (origin.kind === 'unknown') return [];
  if (origin.kind === 'derived') return origin.sources.flatMap((each) => intern(source, each));
  const [root, key] = origin.kind === 'outside' ? [origin.path.root, origin.path.keys.join('.')] : [origin.node, ''];
  const byKey = known(source).get(root) ?? new Map<string, SourceSignal>();
  const subject = byKey.get(key) ?? origin;
  known(source).set(root, byKey.set(key, subject));
  return [subject];
}

/** The signals whose abort can reach the signal at `path`. */
export const sourceSignalsOf = (source: Source, path: Path): SourceSignal[] =>
  originsOf(source, path).flatMap((origin) => intern(source, origin));

/** The same for a value that may be a signal, or options that hold one. */
export function sourceSignalsIn(source: Source, expression: Node): SourceSignal[] {
  const node = unwrap(expression);
  if (node.type === Kind.SpreadElement) return sourceSignalsIn(source, node.argument);
  if (node.type === Kind.ObjectExpression)
    return node.properties.flatMap((each) => sourceSignalsIn(source, each.type === Kind.Property ? each.value : each));
  const path = pathOf(source, node);
  return [[], ['signal'], ['abortSignal']].flatMap((keys) => sourceSignalsOf(source, extend(source, path, keys)));
}
