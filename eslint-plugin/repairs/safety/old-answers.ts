// What do the callers of a function get from it today when its signal aborts, and may they depend on that?
//
//   if (signal.aborted) throw new Error('Login cancelled');   // they may test for this error, so no other will do

import { definitionOf } from '../../analysis/flow/callers.js';
import { isGivenSignal } from '../../analysis/model/signals/carriers.js';
import { aftermathAt } from '../../analysis/model/work/clean-up.js';
import { readsOf } from '../../analysis/syntax/bindings.js';
import { ownNodesOf, returnedBy } from '../../analysis/syntax/node-index.js';
import {
  callTaking,
  contains,
  enclosingFunction,
  isCallTo,
  isNullish,
  Kind,
  nameOf,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import { platform } from '../../known-apis/platform.js';
import { abortableWaitsOf, endsQuietly, ownErrorIn, rejectsOnAbort } from './abort-answers.js';
import { Places } from './places.js';
import { abortWould, type Obstacle } from './plan.js';
import { callersInProject } from './project-callers.js';
import { isUnused } from './steps.js';

/** Why a function, in which `place` would newly throw on abort, must go on answering an abort as it does today. */
export function oldAnswer(places: Places, fn: FunctionNode, place: Node, work: Node | undefined): Obstacle | undefined {
  const { source } = places;
  // Work that is given the signal need not reject, and code that goes on to answer the abort shows that it does not.
  const others = abortableWaitsOf(source, fn).filter((call) => call !== work);
  if (endsQuietly(source, fn, place) || (endsQuietly(source, fn) && !(others.length > 0 && rejectsOnAbort(source, fn))))
    return abortWould(
      `make the function at ${places.of(fn)} reject, though today it answers an abort by returning`,
      'Pass the signal by hand, and catch the abort there so that the function answers as it does today.',
    );
  const helpers = ownNodesOf(source, Kind.CallExpression, fn).flatMap((call) =>
    call !== work && isGivenSignal(source, call) ? (definitionOf(source, call) ?? []) : [],
  );
  for (const each of [{ source, fn }, ...helpers]) {
    const error = ownErrorIn(each.source, each.fn);
    if (error)
      return abortWould(
        `reject with the signal's reason, though callers may test for the error at ${new Places(each.source, places.from).of(error)}`,
        'Pass the signal by hand, and catch the abort there to throw that same error.',
      );
  }
  return undefined;
}

/** Why a call must not be stopped, if it is clean-up: its signal has often aborted by then. */
export function cleanUpAt(places: Places, call: Call): Obstacle | undefined {
  const fn = enclosingFunction(call);
  const taker = fn && callTaking(fn);
  const isHandler =
    taker && isCallTo(taker, platform.continuation) && (nameOf(taker.callee) !== 'then' || taker.arguments[1] === fn);
  return isHandler || aftermathAt(places.source, call) === 'clean-up'
    ? abortWould(
        `also stop ${places.quoting(call)}, which runs after a failure or an abort`,
        'Give that call no signal.',
      )
    : undefined;
}

/**
 * Why a handler that no abort has reached so far must not get one: the function would give a partial result, or
 * another than its callers have ever had.
 */
export function newResult(
  places: Places,
  fn: FunctionNode,
  handler: Node,
  exit: Node | undefined,
  work: Node | undefined,
): Obstacle | undefined {
  const { source } = places;
  if (abortableWaitsOf(source, fn).some((call) => call !== work && contains(handler, call))) return undefined;
  const results = returnedBy(source, fn).filter((value) => !isNullish(value));
  const isPartial =
    exit?.type !== Kind.ReturnStatement &&
    results.some((value) => value.range[1] >= handler.range[1] && value.type !== Kind.Literal);
  const isUsed = results.length > 0 && callersInProject(source, fn).calls.some(({ node }) => !isUnused(node));
  return isPartial || isUsed
    ? abortWould(
        `make the function at ${places.of(fn)} give the result that its handler has for an abort, which no caller has had so far`,
        'Check that its callers can tell that result from a whole one, and pass the signal by hand.',
      )
    : undefined;
}

const testing = new Set([
  Kind.IfStatement,
  Kind.ConditionalExpression,
  Kind.UnaryExpression,
  Kind.BinaryExpression,
  Kind.SwitchStatement,
]);

/** Why a function that today ends an abort with its fallback must go on doing so: a caller tests its result. */
export function testedFallback(places: Places, fn: FunctionNode, retry: Node): Obstacle | undefined {
  const { source } = places;
  const last = fn.body.type === Kind.BlockStatement ? fn.body.body.at(-1) : undefined;
  const hasFallback =
    last?.type !== Kind.ThrowStatement && returnedBy(source, fn).some(({ range }) => range[0] > retry.range[0]);
  for (const { source: its, node } of hasFallback ? callersInProject(source, fn).calls : []) {
    const result = wrapped(node).parent;
    const holder =
      result?.parent?.type === Kind.VariableDeclarator ? its.scopeManager.getDeclaredVariables(result.parent) : [];
    const test = [result, ...holder.flatMap(readsOf)].find(
      (value) => value && testing.has(wrapped(value).parent?.type ?? Kind.Program),
    );
    if (test)
      return abortWould(
        `reject, though today it ends in a result that ${new Places(its, places.from).of(test)} tests`,
        'Leave the loop once the signal has aborted, and give that same result.',
      );
  }
  return undefined;
}
