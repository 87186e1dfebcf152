// Is something that is called `signal` really a POSIX signal, a message or a reactive value?
//
//   child.on('exit', (code, signal) => console.log(`killed by ${signal}`));   // not an abort signal

import { conventions } from '../../../known-apis/conventions.js';
import { platform } from '../../../known-apis/platform.js';
import { usesOf } from '../../flow/uses.js';
import { readsOf, type Parameter, type Variable } from '../../syntax/bindings.js';
import { globalOf } from '../../syntax/imports.js';
import type { Source } from '../../syntax/source.js';
import {
  callOf,
  callTaking,
  isCall,
  isCallTo,
  keyOf,
  Kind,
  memberOn,
  nameOf,
  stringOf,
  wrapped,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';

function keyRead(read: Node): string | undefined {
  const member = memberOn(read);
  return member && keyOf(member);
}

/** Whether a value is used as no abort signal would be: as text, as data, or as a reactive value. */
function isUsedAsOther(source: Source, read: Node): boolean {
  const member = memberOn(read);
  if (member) return keyOf(member) !== 'reason';
  const call = callTaking(read);
  if (call) return nameOf(call.callee) === 'kill' || platform.turnsIntoText.test(globalOf(source, call.callee) ?? '');
  const { parent } = wrapped(read);
  switch (parent?.type) {
    case Kind.BinaryExpression:
      return parent.operator === '+' || [parent.left, parent.right].some((side) => stringOf(side) !== undefined);
    case Kind.Property:
      return usesOf(source, parent.parent).some(
        (use) =>
          use.kind === 'passed' &&
          use.keys.length === 0 &&
          platform.turnsIntoText.test(globalOf(source, use.call.callee) ?? ''),
      );
    case Kind.TemplateLiteral:
    case Kind.SwitchStatement:
    case Kind.MemberExpression:
      return true;
    default:
      return callOf(read) !== undefined;
  }
}

/** Whether a function is called with text for a parameter, handles an event, or is given the rows of a test's table. */
function getsOther(source: Source, fn: FunctionNode, index: number): boolean {
  return usesOf(source, fn).some((use) => {
    if (use.kind === 'called') return stringOf(use.call.arguments[index]) !== undefined;
    if (use.kind !== 'passed' || use.keys.length > 0) return false;
    const { callee } = use.call;
    return isCallTo(use.call, conventions.subscribe) || (isCall(callee) && isCallTo(callee, conventions.testTable));
  });
}

/** Whether the `reads` of something that is only named like a signal show a process signal, a message or the like. */
export function isLookalike(source: Source, reads: Node[]): boolean {
  return !reads.some(isReadAsSignal) && reads.some((read) => isUsedAsOther(source, read));
}

export const isReadAsSignal = (read: Node): boolean => platform.signalMember.test(keyRead(read) ?? '');

/** Whether `reads` show a signal whatever its name: they ask it to throw if aborted, and for nothing that it lacks. */
export const actsAsSignal = (reads: Node[]): boolean =>
  reads.some((read) => keyRead(read) === 'throwIfAborted') &&
  reads.every((read) => isReadAsSignal(read) || (keyRead(read) ?? 'reason') === 'reason');

/** The same for a parameter, whose default and callers tell something too. */
export function isLookalikeParameter(source: Source, variable: Variable, { fn, index }: Parameter): boolean {
  const reads = readsOf(variable);
  if (reads.some(isReadAsSignal)) return false;
  const declared = variable.identifiers[0]?.parent;
  if (declared?.type === Kind.AssignmentPattern && stringOf(declared.right) !== undefined) return true;
  return isLookalike(source, reads) || getsOther(source, fn, index);
}
