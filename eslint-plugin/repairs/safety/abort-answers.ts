// How does a function, or a `catch`, answer an abort today: by throwing, or by ending as if nothing had happened?
//
//   while (!signal.aborted) await poll();   // it ends quietly, so its callers expect no rejection

import { guardsFrom, leaves } from '../../analysis/flow/guards.js';
import { followsAbort, mayMeanAborted, saysAborted } from '../../analysis/model/aborts/abort-tests.js';
import { registrationsIn } from '../../analysis/model/aborts/registrations.js';
import { isGivenSignal } from '../../analysis/model/signals/carriers.js';
import { globalOf } from '../../analysis/syntax/imports.js';
import { membersNamed, nodesOf, ownNodesOf, within } from '../../analysis/syntax/node-index.js';
import type { Source } from '../../analysis/syntax/source.js';
import {
  ancestors,
  contains,
  isCall,
  isCallTo,
  isFunction,
  isLoop,
  Kind,
  nameOf,
  unwrap,
  wrapped,
  type FunctionNode,
  type Node,
  type NodeOf,
} from '../../analysis/syntax/tree.js';
import { conventions } from '../../known-apis/conventions.js';
import { isMadeForEffect } from './releases.js';
import { settlerOf, settlersRunBy } from './settlers.js';

/** The `try` whose `catch` gets a throw at `place`, within the same function. */
export function catcherOf(
  place: Node,
): (NodeOf<Kind.TryStatement> & { handler: NodeOf<Kind.CatchClause> }) | undefined {
  for (const above of ancestors(place)) {
    if (isFunction(above)) break;
    if (above.type === Kind.TryStatement && above.handler && contains(above.block, place))
      return above as NonNullable<ReturnType<typeof catcherOf>>;
  }
  return undefined;
}

/** The places within a node that throw or reject. */
const failuresIn = (source: Source, outer: Node): Node[] => [
  ...nodesOf(source, Kind.ThrowStatement, outer),
  ...nodesOf(source, Kind.CallExpression, outer).filter(
    ({ callee }) => nameOf(callee) === 'reject' || settlerOf(source, callee)?.rejects,
  ),
];

/** Whether a throw or a rejection is with an error of the project's own class, which callers may be testing for. */
function hasOwnError(source: Source, failure: Node): boolean {
  const error =
    failure.type === Kind.ThrowStatement ? failure.argument : isCall(failure) ? failure.arguments[0] : undefined;
  return error?.type === Kind.NewExpression && !globalOf(source, error.callee) && nameOf(error.callee) !== 'AbortError';
}

export const throwsOwnError = (source: Source, fn: FunctionNode): boolean =>
  failuresIn(source, fn).some((failure) => followsAbort(source, failure) && hasOwnError(source, failure));

/** The places within a node that throw because of an abort. */
const abortThrowsIn = (source: Source, outer: Node): Node[] => [
  ...failuresIn(source, outer).filter((failure) => followsAbort(source, failure) && !hasOwnError(source, failure)),
  ...nodesOf(source, Kind.CallExpression, outer).filter(
    (call) => isCallTo(call, conventions.abortChecker) && isMadeForEffect(call),
  ),
];

/** The waits of a function for work that has a signal. */
const abortableWaitsOf = (source: Source, fn: FunctionNode): Node[] =>
  ownNodesOf(source, Kind.AwaitExpression, fn).filter(({ argument }) => {
    const call = unwrap(argument);
    return isCall(call) && isGivenSignal(source, call);
  });

/** Whether an abort can already make a function reject, so that its callers must be ready for that. */
export const rejectsOnAbort = (source: Source, fn: FunctionNode): boolean =>
  [...abortThrowsIn(source, fn), ...abortableWaitsOf(source, fn)].some((place) => !catcherOf(place));

/** Whether a function answers some abort by returning, leaving a loop or resolving. With `after`, only once that has run. */
export function endsQuietly(source: Source, fn: FunctionNode, after?: Node): boolean {
  const isQuietTest = (read: Node): boolean => {
    const asker = [...ancestors(read)].find((above) => above.type === Kind.IfStatement || isLoop(above));
    const test = asker && 'test' in asker ? asker.test : undefined;
    if (!asker || !test || !contains(test, read)) return false;
    if (after && (isLoop(asker) ? asker : test).range[1] < after.range[1]) return false;
    const calls = nodesOf(source, Kind.CallExpression, asker);
    const rejects = calls.some(({ callee }) => settlersRunBy(source, callee).some((settler) => settler.rejects));
    const following =
      asker.parent.type === Kind.BlockStatement
        ? asker.parent.body.find(({ range }) => range[0] >= asker.range[1])
        : undefined;
    const throwsNext = following?.type === Kind.ThrowStatement && mayMeanAborted(source, test, false);
    return !throwsNext && (isLoop(asker) || (failuresIn(source, asker).length === 0 && !rejects));
  };
  const resolves = registrationsIn(source).some(({ node, listener }) => {
    const settlers = listener && contains(fn, node) ? settlersRunBy(source, listener) : [];
    return settlers.length > 0 && settlers.every(({ rejects }) => !rejects);
  });
  return (resolves && !after) || within(membersNamed(source, 'aborted'), fn).some(isQuietTest);
}

/** Whether a function catches the rejection of work that has a signal, and does not rethrow it. */
export const catchesAbort = (source: Source, fn: FunctionNode): boolean =>
  abortableWaitsOf(source, fn).some((wait) => {
    const handler = catcherOf(wait)?.handler;
    return handler && answerOfHandler(source, handler.body, handler.param) !== 'passesOn';
  });

/**
 * What an error handler does with an abort. It `passesOn` the error, or `handles` the abort on purpose, or takes it
 * for a failure and `swallows` it.
 */
export function answerOfHandler(
  source: Source,
  body: Node,
  error: Node | null | undefined,
): 'passesOn' | 'handles' | 'swallows' {
  if (abortThrowsIn(source, body).length > 0) return 'passesOn';
  const tests = [...nodesOf(source, Kind.IfStatement, body), ...nodesOf(source, Kind.ConditionalExpression, body)];
  if (tests.some(({ test }) => mayMeanAborted(source, test, true))) return 'handles';

  const name = error ? nameOf(error) : undefined;
  const last = body.type === Kind.BlockStatement ? body.body.at(-1) : undefined;
  const rethrows = name !== undefined && last?.type === Kind.ThrowStatement && nameOf(last.argument) === name;
  if (tests.some(({ test }) => mayMeanAborted(source, test, false))) return rethrows ? 'passesOn' : 'handles';
  // A way out before the rethrow is for errors of another kind only if its test looks at the error.
  const isForOtherErrors = (exit: Node): boolean =>
    tests.some(
      (each) => contains(each, exit) && nodesOf(source, Kind.Identifier, each.test).some((read) => read.name === name),
    );
  const exits = [Kind.ReturnStatement, Kind.ContinueStatement, Kind.BreakStatement, Kind.ThrowStatement].flatMap(
    (kind): Node[] => nodesOf(source, kind, body),
  );
  return rethrows && exits.every((exit) => exit === last || isForOtherErrors(exit)) ? 'passesOn' : 'swallows';
}

/** Whether a promise is awaited for nothing but its end, and the next thing that runs is a test for an abort. */
export function isCheckedNext(source: Source, promise: Node): boolean {
  const wait = wrapped(promise).parent;
  const statement = wait?.type === Kind.AwaitExpression ? wait.parent : undefined;
  if (statement?.type !== Kind.ExpressionStatement) return false;
  const siblings: Node[] = statement.parent.type === Kind.BlockStatement ? statement.parent.body : [statement];
  const next = siblings[siblings.indexOf(statement) + 1];
  if (next) return next.type === Kind.IfStatement && mayMeanAborted(source, next.test, true) && leaves(next.consequent);
  const loop = statement.parent.type === Kind.BlockStatement ? statement.parent.parent : statement.parent;
  const test = loop.type === Kind.WhileStatement || loop.type === Kind.DoWhileStatement ? loop.test : undefined;
  return test !== undefined && guardsFrom(test, true).some((guard) => saysAborted(source, guard.test, !guard.holds));
}
