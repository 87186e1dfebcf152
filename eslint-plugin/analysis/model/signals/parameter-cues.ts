// Can this function be given a signal or a controller at all? With no types, that must be written somewhere.
//
//   const label = (user, prefix) => prefix.concat(user.name);   // no, so its parameters are not looked at

import { documentedParameters, membersOfType, typeWrittenOn } from '../../syntax/annotations.js';
import { perKey } from '../../syntax/cache.js';
import type { Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import type { FunctionNode, Node } from '../../syntax/tree.js';
import { typesOf } from './checked-types.js';
import { hasCue, mayNameRequest, servesFetch } from './cues.js';

const speaksOfSignal = (source: Source, node: Node): boolean =>
  hasCue(source, node) || mayNameRequest(textOf(source, node));

/** A pattern may take options out of its parameter, so their members count too. */
const hasCueInMembers = (source: Source, type: Node | undefined, levels = 2): boolean =>
  type !== undefined &&
  levels > 0 &&
  [...membersOfType(source, type).values()].some(
    (member) => speaksOfSignal(source, member) || hasCueInMembers(source, member, levels - 1),
  );

export const mayBeGivenSignal = perKey(
  true,
  (source, fn: FunctionNode): boolean =>
    fn.params.length > 0 &&
    (typesOf(source) !== undefined ||
      hasCue(source, fn) ||
      servesFetch(source) ||
      documentedParameters(source, fn).length > 0 ||
      fn.params.some((each) => speaksOfSignal(source, each) || hasCueInMembers(source, typeWrittenOn(each)))),
);
