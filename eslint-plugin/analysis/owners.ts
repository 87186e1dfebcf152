import { groupBy } from '../lists.js';
import { membersNamed } from './nodes.js';
import { pathOf, samePath, type Path } from './paths.js';
import { perKey, type Source } from './source.js';
import type { Kind, Node, NodeOf } from './syntax.js';

type Member = NodeOf<Kind.MemberExpression>;

const ownersOf = perKey(new Map<Path['root'], never[]>(), (source, members: Member[]) =>
  groupBy(
    members.map((member) => ({ member, owner: pathOf(source, member.object) })),
    ({ owner }) => owner.root,
  ),
);

/** Every `x.key` of the file in which `x` is `object`. */
export function membersOf(source: Source, object: Node, key: string): Member[] {
  const path = pathOf(source, object);
  const near = ownersOf(source, membersNamed(source, key)).get(path.root) ?? [];
  return near.filter(({ owner }) => samePath(owner, path)).map(({ member }) => member);
}
