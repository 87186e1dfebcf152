// Can this branch be taken while the duty is still open?
//
//   if (signal) signal.addEventListener('abort', stop);
//   if (signal) signal.removeEventListener('abort', stop);   // the branch that skips this has added nothing

import { conditionsAround, guardsOf, simplified } from '../flow/guards.js';
import type { Level } from '../flow/operations.js';
import { functionsOf, mayBeSame, possiblePaths } from '../flow/values.js';
import { saysAborted } from '../model/aborts/abort-tests.js';
import { variableOf, writesOf } from '../syntax/bindings.js';
import {
  isOnThis,
  mentionsIn,
  pathOf,
  rootNode,
  rootVariable,
  samePath,
  startsWithPath,
  type Path,
} from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { textOf } from '../syntax/text.js';
import { contains, enclosingFunction, Kind, type Node } from '../syntax/tree.js';
import type { Attempt } from './discharges.js';
import type { Duty } from './duty.js';

/** A flag, a counter or a field: state that the analysis does not follow. */
export function isMutable(source: Source, path: Path): boolean {
  const variable = rootVariable(path);
  if (!variable) return (isOnThis(path) || rootNode(path)?.type === Kind.ObjectExpression) && path.keys.length > 0;
  return writesOf(source, variable).length > 1;
}

/** Whether `node` runs only once another callback has set a flag. That callback may well have cleaned up. */
export const awaitsOtherCallback = (source: Source, node: Node): boolean =>
  guardsOf(node)
    .map(simplified)
    .some(({ test, holds }) => {
      const variable = holds && test.type === Kind.Identifier ? variableOf(source, test) : undefined;
      const writes = variable ? writesOf(source, variable) : [];
      const setters = writes.flatMap((write) =>
        write.kind === 'value' && write.value.type === Kind.Literal && write.value.value === true
          ? [enclosingFunction(write.value)]
          : [],
      );
      return writes.length > 1 && setters.length > 0 && !setters.includes(enclosingFunction(node));
    });

/** Makes the test of whether a branch can be taken with the duty still open. */
export function branchFilter(
  source: Source,
  duty: Duty,
  levels: Level[],
  attempts: Attempt[],
): (test: Node, holds: boolean) => boolean {
  const known = levels.flatMap(({ anchor }) => guardsOf(anchor)).map(simplified);
  const listener = duty.listener && pathOf(source, duty.listener);

  /** Whether a value exists whenever the registration has happened. */
  const isPartOfDuty = (path: Path): boolean =>
    duty.signals.some((signal) => mayBeSame(source, signal, path) || startsWithPath(signal, path)) ||
    (listener !== undefined && mayBeSame(source, listener, path)) ||
    possiblePaths(source, path).some((each) => rootNode(each) === duty.node);

  const guarding = attempts
    .flatMap(({ node }) => conditionsAround(node))
    .map(({ test }) => test)
    .filter((test) => !levels.some(({ anchor }) => contains(test.parent ?? test, anchor)));
  const isRelated = (test: Node): boolean =>
    mentionsIn(source, test).some(
      (path) =>
        isMutable(source, path) ||
        isPartOfDuty(path) ||
        known.some((guard) => mentionsIn(source, guard.test).some((other) => samePath(other, path))),
    ) || functionsOf(source, simplified({ test, holds: true }).test).length > 0;

  return (test, holds) => {
    if (saysAborted(source, test, holds)) return false;
    const plain = simplified({ test, holds });
    const path = pathOf(source, plain.test);
    if (!plain.holds && isPartOfDuty(path)) return false;
    const isSameTest = (other: Node): boolean =>
      samePath(pathOf(source, other), path) || textOf(source, other) === textOf(source, plain.test);
    if (known.some((guard) => guard.holds !== plain.holds && isSameTest(guard.test))) return false;
    // `if (registered) remove()` guards the removal: the branch that skips it is the one with nothing to remove.
    const isGuard = guarding.some((whole) => contains(whole, test));
    return !isGuard || saysAborted(source, test, !holds) || !isRelated(test);
  };
}
