// How does a function, or a `catch`, answer an abort today: by throwing, or by ending as if nothing had happened?
//
//   while (!signal.aborted) await poll();   // it ends quietly, so its callers expect no rejection

import { conditionsAround, guardsFrom, leaves } from '../../analysis/flow/guards.js';
import { followsAbort, mayMeanAborted, saysAborted } from '../../analysis/model/aborts/abort-tests.js';
import { outcomeOnAbort, type Failure } from '../../analysis/model/aborts/error-tests.js';
import { listenersOf, registrationsIn } from '../../analysis/model/aborts/registrations.js';
import { isGivenSignal } from '../../analysis/model/signals/carriers.js';
import { variableOf } from '../../analysis/syntax/bindings.js';
import { membersNamed, nodesOf, ownNodesOf, within } from '../../analysis/syntax/node-index.js';
import { resolve } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import { textOf } from '../../analysis/syntax/text.js';
import {
  ancestors,
  contains,
  enclosingFunction,
  isCall,
  isCallTo,
  isFunction,
  isLoop,
  Kind,
  nameOf,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import { conventions } from '../../known-apis/conventions.js';

import { settlerOf, settlersRunBy } from './settlers.js';
import { catcherOf, isUnused } from './steps.js';

/** The places within a node that throw or reject. */
const failuresIn = (source: Source, outer: Node): Node[] => [
  ...nodesOf(source, Kind.ThrowStatement, outer),
  ...nodesOf(source, Kind.CallExpression, outer).filter(
    ({ callee }) => nameOf(callee) === 'reject' || settlerOf(source, callee)?.rejects,
  ),
];

/** Whether a throw or a rejection is with an error that is not the platform's for an abort. Callers may test for it. */
function hasOwnError(source: Source, failure: Node): boolean {
  const thrown =
    failure.type === Kind.ThrowStatement ? failure.argument : isCall(failure) ? failure.arguments[0] : undefined;
  const error = thrown && resolve(source, thrown);
  return (
    isCall(error) &&
    !/AbortError/i.test(textOf(source, thrown?.type === Kind.Identifier ? (statementsAround(error) ?? error) : error))
  );
}

/** An error in a variable may get its name in the next statement. */
const statementsAround = (node: Node): Node | undefined =>
  [...ancestors(node)].find(({ type }) => type === Kind.BlockStatement);

/** Where a function answers an abort with an error of its own making, in a check or in a listener. */
export function ownErrorIn(source: Source, fn: FunctionNode): Node | undefined {
  const listeners = registrationsIn(source).flatMap((each) =>
    contains(fn, each.node) ? listenersOf(source, each) : [],
  );
  return failuresIn(source, fn).find(
    (failure) =>
      (followsAbort(source, failure) || listeners.some((listener) => contains(listener, failure))) &&
      hasOwnError(source, failure),
  );
}

/** The places within a node that throw because of an abort. */
const abortThrowsIn = (source: Source, outer: Node): Node[] => [
  ...failuresIn(source, outer).filter((failure) => followsAbort(source, failure)),
  ...nodesOf(source, Kind.CallExpression, outer).filter(
    (call) => isCallTo(call, conventions.abortChecker) && (isUnused(call) || isFunction(wrapped(call).parent)),
  ),
];

/** The waits of a function for work that has a signal. */
export const abortableWaitsOf = (source: Source, fn: FunctionNode): Call[] =>
  ownNodesOf(source, Kind.AwaitExpression, fn).flatMap(({ argument }) => {
    const call = unwrap(argument);
    return isCall(call) && isGivenSignal(source, call) ? [call] : [];
  });

/** Whether an abort can already make a function reject, so that its callers must be ready for that. */
export const rejectsOnAbort = (source: Source, fn: FunctionNode): boolean =>
  [...abortThrowsIn(source, fn), ...abortableWaitsOf(source, fn)].some((place) => !catcherOf(place));

const isInResult = (node: Node): boolean =>
  [...ancestors(node)].some(({ type }) => type === Kind.ReturnStatement || type === Kind.VariableDeclaration);

/** Whether a function answers some abort by returning, leaving a loop or resolving. With `after`, only once that has run. */
export function endsQuietly(source: Source, fn: FunctionNode, after?: Node): boolean {
  const isQuietTest = (read: Node): boolean => {
    const asker = [...ancestors(read)].find((above) => above.type === Kind.IfStatement || isLoop(above));
    const test = asker && 'test' in asker ? asker.test : undefined;
    // As in `return signal.aborted ? 'cancelled' : result`.
    if (!asker || !test || !contains(test, read))
      return (
        after !== undefined && read.range[0] >= after.range[1] && enclosingFunction(read) === fn && isInResult(read)
      );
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
  // A way out before the rethrow is for errors of another kind only if an abort cannot pass its test.
  const variable = error?.type === Kind.Identifier ? variableOf(source, error) : undefined;
  const abort: Failure = { name: 'AbortError', errors: new Set(variable && [variable]), hasAborted: () => true };
  const isForOtherErrors = (exit: Node): boolean =>
    conditionsAround(exit).some(
      ({ test, holds }) => contains(body, test) && outcomeOnAbort(source, test, abort) === !holds,
    );
  const exits = exitKinds.flatMap((kind): Node[] => nodesOf(source, kind, body));
  return rethrows && exits.every((exit) => exit === last || isForOtherErrors(exit)) ? 'passesOn' : 'swallows';
}

const exitKinds = [Kind.ReturnStatement, Kind.ContinueStatement, Kind.BreakStatement, Kind.ThrowStatement];

/** The statement by which an abort leaves a handler that tells it apart. Nothing where it gets to the handler's end. */
export function exitOnAbort(source: Source, statement: Node): Node | undefined {
  if (exitKinds.includes(statement.type)) return statement;
  if (statement.type === Kind.BlockStatement)
    return statement.body.map((each) => exitOnAbort(source, each)).find((exit) => exit !== undefined);
  if (statement.type !== Kind.IfStatement) return undefined;
  const branch = mayMeanAborted(source, statement.test, true) ? statement.consequent : statement.alternate;
  return branch ? exitOnAbort(source, branch) : undefined;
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
