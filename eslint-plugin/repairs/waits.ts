// Makes a wait notice an abort: a check after it, or for a sleep, a sleep that ends on abort.
//
//   await store.save(row);   // is followed by `signal.throwIfAborted()`

import { usesOf } from '../analysis/flow/uses.js';
import type { Wait } from '../analysis/forwarding/unabortable-waits.js';
import { typesOf } from '../analysis/model/signals/checked-types.js';
import { nameOfGiven } from '../analysis/model/signals/parameters.js';
import type { Source } from '../analysis/syntax/source.js';
import { callOf, Kind, unwrap, wrapped, type Node } from '../analysis/syntax/tree.js';
import { insertAfter, insertFirst } from './layout.js';
import { startOf } from './safety/early-exits.js';
import { isPlainData } from './safety/plain-data.js';
import { abortWould, together, type Plan } from './safety/plan.js';
import { Rejection } from './safety/rejections.js';
import { checkOf, hiddenSignal, operationOf, spell } from './signals.js';
import { planForSleep } from './sleeps.js';
import { offer, type Suggestions } from './suggestion.js';

/** The statement in a block that does nothing after the wait but keep its result in a variable. */
function statementOf(wait: Node): Node | undefined {
  let { parent } = wrapped(wait);
  if (parent?.type === Kind.AssignmentExpression && parent.left.type === Kind.Identifier) parent = parent.parent;
  if (parent?.type === Kind.VariableDeclarator && parent.parent.declarations.length === 1) parent = parent.parent;
  const isPlain = parent?.type === Kind.ExpressionStatement || parent?.type === Kind.VariableDeclaration;
  return isPlain && parent?.parent?.type === Kind.BlockStatement ? parent : undefined;
}

/** Whether what a wait gave may be a lock or a handle, which a throw straight after it would lose. */
function mayNeedClosing(source: Source, wait: Node): boolean {
  const { parent } = wrapped(wait);
  if (parent?.type === Kind.ExpressionStatement || isPlainData(source, wait)) return false;
  if (parent?.type === Kind.VariableDeclarator && parent.parent.kind.endsWith('using')) return false;
  if (typesOf(source)?.categoryOf(wait) === 'object') return true;
  // With no type to go by, only a value that is merely read is taken for data.
  const isDestructured = parent?.type === Kind.VariableDeclarator && parent.id.type !== Kind.Identifier;
  return isDestructured || usesOf(source, wait).some((use) => use.kind !== 'read' || callOf(use.member));
}

/** The block of a `try…finally` that comes straight after a statement, and gives back what that took. */
function guardedAfter(statement: Node): Node | undefined {
  const siblings: Node[] = statement.parent?.type === Kind.BlockStatement ? statement.parent.body : [];
  const next = siblings[siblings.indexOf(statement) + 1];
  return next?.type === Kind.TryStatement && next.finalizer ? next.block : undefined;
}

/** Adds `signal.throwIfAborted()` after an `await`, or at the top of the body of a `for await`. */
function checkAfter(source: Source, { node, signal }: Wait): Plan | undefined {
  const statement = node.type === Kind.ForOfStatement ? undefined : statementOf(node);
  const body = node.type === Kind.ForOfStatement ? node.body : statement && guardedAfter(statement);
  const place = body ?? statement;
  const spelling = place && spell(source, signal, place);
  if (!place) return undefined;
  if (!spelling) return hiddenSignal;
  if (!body && mayNeedClosing(source, node))
    return abortWould(
      'lose what the wait gave, which may have to be closed or given back',
      'Check the signal within a `try` whose `finally` gives it back.',
    );
  const rejection = new Rejection(
    operationOf(source, signal),
    unwrap(node.type === Kind.ForOfStatement ? node.right : node.argument),
  );
  return together(
    () => rejection.thrownAt(body ? startOf(body) : place),
    () => [
      ...spelling.edits,
      ...(body ? insertFirst(source, body, checkOf(spelling)) : [insertAfter(source, place, checkOf(spelling))]),
    ],
  );
}

export const waitMessages = {
  check: 'Throw if `{{signal}}` has aborted.',
  replace: 'End the sleep when `{{signal}}` aborts.',
};

export function repairWait(source: Source, wait: Wait): Suggestions<typeof waitMessages> {
  const { kind, node, signal } = wait;
  const data = { signal: nameOfGiven(signal) };
  if (kind !== 'sleep' || node.type !== Kind.AwaitExpression)
    return offer(source, 'stops-more', { messageId: 'check', data }, checkAfter(source, wait));
  const spelling = spell(source, signal, node);
  return offer(
    source,
    'stops-more',
    { messageId: 'replace', data },
    spelling ? planForSleep(operationOf(source, signal), unwrap(node.argument), spelling) : hiddenSignal,
  );
}
