// Does an abort end this stream, because of the way in which it was made?
//
//   const child = spawn('ls', { signal });   // `child.stdout` ends with the signal

import { partsOf, possibleValues } from '../../flow/values.js';
import { rootNode } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { isCall, methodOf, unwrap, withoutAwait, type Call, type Node } from '../../syntax/tree.js';
import { isStoppedByHand } from '../aborts/reactions.js';
import { carriesSignal, isGivenSignal } from '../signals/carriers.js';

/** As far as from a reader, through two transforms, back to its request. */
const mostMakers = 8;

/** The calls that gave a value or what it is part of, and those that gave their receivers and arguments in turn. */
export function makersOf(source: Source, expression: Node): Call[] {
  const makers = new Set<Call>();
  const add = (value: Node): void => {
    for (const path of possibleValues(source, value)) {
      const maker = withoutAwait(rootNode(path));
      if (isCall(maker) && makers.size < mostMakers) makers.add(maker);
    }
  };
  add(expression);
  for (const maker of makers) {
    const given = maker.arguments.flatMap((each) => partsOf(unwrap(each)) ?? each);
    [methodOf(maker)?.object ?? [], given].flat().forEach(add);
  }
  return [...makers];
}

/** Whether an abort ends a stream or an emitter: the output of a child that has the signal, the body of a response. */
export const endsWithSignal = (source: Source, expression: Node): boolean =>
  carriesSignal(source, expression) ||
  isStoppedByHand(source, expression) ||
  makersOf(source, expression).some((maker) => isGivenSignal(source, maker) || isStoppedByHand(source, maker));
