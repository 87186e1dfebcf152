// Where else is a member of this same object used?
//
//   const alias = job; alias.done = true;   // among the members 'done' of `job`

import { groupBy } from '../../lists.js';
import { perKey } from '../syntax/cache.js';
import { membersNamed } from '../syntax/node-index.js';
import { pathOf, samePath, type Path } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import type { Kind, Node, NodeOf } from '../syntax/tree.js';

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
