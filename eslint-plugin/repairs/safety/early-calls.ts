// May a listener be called by hand for a signal that has already aborted, and where? It must find all that it uses set up,
// as it does when a real abort comes, and must end the operation rather than leave it hanging or half done.
//
//   signal.addEventListener('abort', () => clearTimeout(timer));
//   const timer = setTimeout(resolve, ms);   // only after this

import { isExecutor, promiseExecutedBy } from '../../analysis/flow/callers.js';
import { usesOf } from '../../analysis/flow/uses.js';
import type { Registration } from '../../analysis/model/aborts/registrations.js';
import { natureOf } from '../../analysis/model/signals/recognition.js';
import { readsOf, variableOf, writesOf, type Variable } from '../../analysis/syntax/bindings.js';
import { nodesOf, ownNodesOf } from '../../analysis/syntax/node-index.js';
import { pathOf } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import {
  ancestors,
  callOf,
  callTaking,
  contains,
  enclosingFunction,
  isFunction,
  isNullish,
  Kind,
  memberOn,
  suspends,
  type Node,
} from '../../analysis/syntax/tree.js';
import { conventions } from '../../known-apis/conventions.js';
import { statementAround } from '../layout.js';
import { earlyExitsOf, isJump, waitsBetween } from './early-exits.js';
import { functionsRunBy, settlerOf, settlersRunBy } from './settlers.js';
import { targetsOf, type Target } from './targets.js';

/** The places after a registration that set up, or start, something that its listener uses. */
function laterSetUp(source: Source, { node, listener, signal }: Registration): Node[] {
  const functions = listener ? functionsRunBy(source, listener) : [];
  const isOwn = (place: Node): boolean => functions.some((fn) => contains(fn, place));
  const variables = new Set<Variable>();
  for (const name of functions.flatMap((fn) => nodesOf(source, Kind.Identifier, fn))) {
    const variable = variableOf(source, name);
    const isUse = variable?.references.some(({ identifier }) => identifier === name);
    const isInert = settlerOf(source, name) ?? pathOf(source, name).root === pathOf(source, signal).root;
    if (variable && isUse && !isInert && isFunction(variable.scope.variableScope.block)) variables.add(variable);
  }
  const home = enclosingFunction(node);
  // A controller remembers its abort, and a flag its value. Anything else may miss what happened before it started.
  const starts = (use: Node): boolean => {
    const member = memberOn(use);
    if (natureOf(source, use) === 'controller') return false;
    return member
      ? callOf(member) !== undefined || member.parent.type === Kind.AssignmentExpression
      : callTaking(use) !== undefined;
  };
  const isListener = (variable: Variable): boolean =>
    writesOf(source, variable).every((write) => write.kind === 'value' && isFunction(write.value));
  const uses = [...variables].flatMap((variable) =>
    variable.references.flatMap((use) =>
      use.isWrite() || (!isListener(variable) && starts(use.identifier)) ? use.identifier : [],
    ),
  );
  const usesObject = functions.some((fn) => nodesOf(source, Kind.ThisExpression, fn).length > 0);
  const isAround = (use: Node): boolean => {
    const fn = enclosingFunction(use);
    return fn !== undefined && (fn === home || contains(fn, node) || isExecutor(fn));
  };
  const indirect = (home ? ownNodesOf(source, Kind.CallExpression, home) : []).filter(({ callee }) =>
    functionsRunBy(source, callee).some(
      (fn) => !contains(fn, node) && uses.some((use) => contains(fn, use) && !isOwn(use)),
    ),
  );
  return [
    ...uses,
    ...indirect,
    ...(usesObject && home ? nodesOf(source, Kind.ThisExpression, home).filter(starts) : []),
  ].filter(
    (use) =>
      (use.range[0] >= node.range[1] || (use.parent.type === Kind.VariableDeclarator && contains(use.parent, node))) &&
      !isOwn(use) &&
      isAround(use),
  );
}

/**
 * The statement after which the listener can be called: the registration's own, or the last that sets something up for
 * it. Nothing where the first wait does that itself, or where the function may leave before it.
 */
export function lastStepOfSetUp(source: Source, registration: Registration, statement: Node): Node | undefined {
  const fn = enclosingFunction(statement);
  const exits = (fn ? earlyExitsOf(source, fn) : []).filter(({ range }) => range[0] > statement.range[1]);
  const firstWait = exits.find(suspends);
  const waiting = firstWait && statementAround(firstWait);
  // What follows the first wait ran after an abort before too, though a variable must be there by then.
  const last = laterSetUp(source, registration)
    .filter((use) => !waiting || use.range[0] < waiting.range[1] || use.parent?.type === Kind.VariableDeclarator)
    .sort((a, b) => a.range[0] - b.range[0])
    .at(-1);
  if (!last) return statement;
  const step = [...ancestors(last)].find(({ parent }) => parent === statement.parent);
  const isInList = statementAround(statement) === statement;
  return isInList &&
    step &&
    !exits.some((each) => each.range[0] < step.range[1] && !(isJump(each) && contains(step, each)))
    ? step
    : undefined;
}

/** Whether the code throws where it finds a flag set. */
const leadsToThrow = (source: Source, { variable }: Target): boolean =>
  (variable ? readsOf(variable) : []).some((read) =>
    [...ancestors(read)].some(
      (above) =>
        above.type === Kind.IfStatement &&
        contains(above.test, read) &&
        nodesOf(source, Kind.ThrowStatement, above).length > 0,
    ),
  );

/** Whether an operation that the listener stops at once fails, or gives a constant. Any other result would be partial. */
export function endsPlainly(source: Source, registration: Registration): boolean {
  const { node, listener, signal } = registration;
  const fn = enclosingFunction(node);
  const promise = fn && promiseExecutedBy(fn);
  const settlers = listener ? settlersRunBy(source, listener) : [];
  if (settlers.some(({ rejects }) => rejects)) {
    // A promise that is rejected at once must have its handler before the function next waits.
    const [use] = promise ? usesOf(source, promise) : [];
    return (
      !promise ||
      !use ||
      enclosingFunction(use.node) !== enclosingFunction(promise) ||
      !waitsBetween(source, promise, use.node)
    );
  }
  if (settlers.length > 0) {
    const calls = (listener ? functionsRunBy(source, listener) : []).flatMap((each) =>
      nodesOf(source, Kind.CallExpression, each),
    );
    return calls.every(
      (call) =>
        !settlerOf(source, call.callee) ||
        call.arguments.every((each) => each.type === Kind.Literal || isNullish(each)),
    );
  }
  const waitsLater = fn && earlyExitsOf(source, fn).some((each) => suspends(each) && each.range[1] > node.range[1]);
  if (!fn || !(promise ?? waitsLater)) return true;
  return targetsOf(source, { node, listener, signals: [pathOf(source, signal)] }).some((target) =>
    target.verb === undefined ? leadsToThrow(source, target) : conventions.callsOff.test(target.verb),
  );
}
