// Does a signal get this listener at most once, however often the operation runs?
//
//   if (!listening) { listening = true; signal.addEventListener('abort', stop); }   // yes

import { exitsBefore, guardsFrom, guardsOf, unsetBy } from '../flow/guards.js';
import { membersOf } from '../flow/members.js';
import { isConstructor, levelsAround, outlasts } from '../flow/operations.js';
import { mayBeSame } from '../flow/values.js';
import { isInAbortListener } from '../model/aborts/registrations.js';
import { variableOf } from '../syntax/bindings.js';
import { methodCalls, within } from '../syntax/node-index.js';
import { isOnThis, pathOf, resolve, samePath, type Path } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { textOf } from '../syntax/text.js';
import {
  ancestors,
  assignmentTo,
  contains,
  enclosingFunction,
  isFunction,
  isLoop,
  keyOf,
  Kind,
  methodOf,
  unwrap,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import type { Duty } from './duty.js';

/** A signal takes the same function only once. */
function hasConstantListener(source: Source, { kind, listener }: Duty): boolean {
  const made = kind === 'addEventListener' && listener ? resolve(source, listener) : undefined;
  return (
    isFunction(made) &&
    [...ancestors(made)].every((above) => !isFunction(above) && !isLoop(above) && above.type !== Kind.ClassBody)
  );
}

/** Whether the operation looks its signal up in a lasting collection, and enters it there. */
function keepsTrackOfSignals(source: Source, duty: Duty, operation: FunctionNode): boolean {
  const collections = (names: string[]): Path[] =>
    names
      .flatMap((name) => within(methodCalls(source, name), operation))
      .filter(
        ({ arguments: [key] }) => key && duty.signals.some((signal) => mayBeSame(source, signal, pathOf(source, key))),
      )
      .flatMap((call) => methodOf(call)?.object ?? [])
      .map((collection) => pathOf(source, collection));
  return collections(['get', 'has']).some(
    (asked) => outlasts(asked, operation) && collections(['set', 'add']).some((filled) => samePath(asked, filled)),
  );
}

/** The assignments of the file to the variable or field that an expression reads. */
function assignmentsLike(source: Source, node: Node): Node[] {
  if (node.type === Kind.Identifier)
    return variableOf(source, node)?.references.flatMap(({ identifier }) => assignmentTo(identifier) ?? []) ?? [];
  if (node.type !== Kind.MemberExpression) return [];
  return membersOf(source, node.object, keyOf(node) ?? '').flatMap((member) => assignmentTo(member) ?? []);
}

/** Whether `flag` is lasting state that the operation sets, and that nothing but an abort sets back. */
function isLatch(source: Source, duty: Duty, operation: FunctionNode, flag: Node): boolean {
  const variable = flag.type === Kind.Identifier ? variableOf(source, flag) : undefined;
  const owner =
    flag.type === Kind.MemberExpression ? pathOf(source, flag.object) : variable && { root: variable, keys: [] };
  if (!owner || !(outlasts(owner, operation) || duty.signals.some((signal) => samePath(signal, owner)))) return false;
  const [only, ...others] = assignmentsLike(source, flag).filter((assignment) => {
    const fn = enclosingFunction(assignment);
    return fn !== undefined && !isConstructor(fn) && !isInAbortListener(source, assignment);
  });
  return only !== undefined && others.length === 0 && contains(operation, only);
}

/** An object that refuses to run twice may be one of many. One that gives its first result again is there to be shared. */
const refusesRerun = (source: Source, flag: Node, exit: Node): boolean =>
  isOnThis(pathOf(source, flag)) && !textOf(source, exit).includes(`return ${textOf(source, flag)}`);

/** What must be unset for `node` to run: the subjects of the tests on the way, and the target of a `??=` or `||=`. */
function flagsBefore(source: Source, node: Node): Node[] {
  const passed = exitsBefore(node).flatMap(({ test, consequent }) =>
    unsetBy(guardsFrom(test, false)).filter((flag) => !refusesRerun(source, flag, consequent)),
  );
  const filled = [...ancestors(node)].flatMap((above) =>
    above.type === Kind.AssignmentExpression && (above.operator === '??=' || above.operator === '||=')
      ? unwrap(above.left)
      : [],
  );
  return [...unsetBy(guardsOf(node)), ...passed, ...filled];
}

/** Whether a signal gets the listener only once, however often the operation runs. Then nothing can pile up. */
export function isAddedOnce(source: Source, duty: Duty): boolean {
  if (hasConstantListener(source, duty)) return true;
  const levels = levelsAround(source, duty.node);
  const operation = levels.at(-1)?.fn;
  if (!operation) return false;
  return (
    keepsTrackOfSignals(source, duty, operation) ||
    levels.some(({ anchor }) => flagsBefore(source, anchor).some((flag) => isLatch(source, duty, operation, flag)))
  );
}
