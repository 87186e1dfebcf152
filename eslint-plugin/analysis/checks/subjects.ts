import { originsOf, type Origin } from '../origins.js';
import { extend, pathOf, type Path } from '../paths.js';
import { perFile, type Source } from '../source.js';
import { Kind, unwrap, type Node } from '../syntax.js';

/** A signal that is derived from no other, as one object however the file spells it. Checks are about these. */
export type Subject = Extract<Origin, { kind: 'made' | 'timeout' | 'outside' }>;

const known = perFile(() => new Map<Path['root'], Map<string, Subject>>());

function intern(source: Source, origin: Origin): Subject[] {
  if (origin.kind === 'unknown') return [];
  if (origin.kind === 'derived') return origin.sources.flatMap((each) => intern(source, each));
  const [root, key] = origin.kind === 'outside' ? [origin.path.root, origin.path.keys.join('.')] : [origin.node, ''];
  const byKey = known(source).get(root) ?? new Map<string, Subject>();
  const subject = byKey.get(key) ?? origin;
  known(source).set(root, byKey.set(key, subject));
  return [subject];
}

/** The signals whose abort can reach the signal at `path`. */
export const subjectsOf = (source: Source, path: Path): Subject[] =>
  originsOf(source, path).flatMap((origin) => intern(source, origin));

/** The same for a value that may be a signal, or options that hold one. */
export function subjectsIn(source: Source, expression: Node): Subject[] {
  const node = unwrap(expression);
  if (node.type === Kind.SpreadElement) return subjectsIn(source, node.argument);
  if (node.type === Kind.ObjectExpression)
    return node.properties.flatMap((each) => subjectsIn(source, each.type === Kind.Property ? each.value : each));
  const path = pathOf(source, node);
  return [[], ['signal'], ['abortSignal']].flatMap((keys) => subjectsOf(source, extend(source, path, keys)));
}
