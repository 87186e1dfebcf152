// Which calls are given a controller's signal after the same run of code has aborted it, with no new controller between?
//
//   this.cancel();                                    // calls `this.controller.abort()`
//   fetch(url, { signal: this.controller.signal });   // this one

import { conventions } from '../../../known-apis/conventions.js';
import { callersOf } from '../../flow/callers.js';
import { exitsOf } from '../../flow/control-flow.js';
import { conditionsAround, conditionsOnWayTo, exitsBefore, simplified } from '../../flow/guards.js';
import { isConstructor, outlasts, roundAround } from '../../flow/operations.js';
import { keysOfState, stateMadeBy } from '../../flow/state-holders.js';
import { usesOf } from '../../flow/uses.js';
import { functionsOf } from '../../flow/values.js';
import { methodCalls, nodesOf, ownNodesOf } from '../../syntax/node-index.js';
import { pathOf, rootVariable, samePath, startsWithPath, writtenPathOf, type Path } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import {
  callTaking,
  contains,
  enclosingFunction,
  isCall,
  keyOf,
  Kind,
  methodOf,
  nameOf,
  suspends,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { signalsGivenTo } from './carriers.js';
import { controllerAt, homeOf, type Controller } from './controllers.js';
import { rootOriginsOf } from './origins.js';

export interface UseAfterAbort {
  call: Call;
  signal: Node;
  /** The call of `abort`, or of a function that makes it. */
  abort: Call;
}

/** The variable or field that holds an aborted controller. */
interface Home {
  path: Path;
  /** The controller, where the place is never given another. */
  only: Controller | undefined;
}

function isAt(source: Source, node: Node, { path }: Home, matches = samePath): boolean {
  const written = writtenPathOf(source, node);
  return written !== undefined && matches(path, written);
}

/** Whether a call runs a function of the file that may assign to the place, or a method of its owner that cannot be read. */
function mayRenew(source: Source, call: Call, { path }: Home): boolean {
  const functions = functionsOf(source, call.callee);
  const owner = writtenPathOf(source, methodOf(call)?.object ?? call);
  if (functions.length === 0)
    return owner !== undefined && path.keys.length > owner.keys.length && startsWithPath(path, owner);
  const mayAssign = (fn: FunctionNode): boolean =>
    nodesOf(source, Kind.AssignmentExpression, fn).some(
      ({ left }) => path.keys.includes(nameOf(left) ?? '') || rootVariable(path)?.name === nameOf(left),
    );
  return functions.some(
    (fn) =>
      mayAssign(fn) ||
      ownNodesOf(source, Kind.CallExpression, fn).some((each) => functionsOf(source, each.callee).length > 0),
  );
}

/** The calls that give a controller's signal to something: `call` itself, or those that the functions which it runs make unchecked. */
function callsGiven(source: Source, call: Call, controller: Controller, depth = 0): { call: Call; signal: Node }[] {
  const signal = signalsGivenTo(source, call).find((each) =>
    rootOriginsOf(source, each).some((origin) => origin.kind === 'made' && origin.node === controller.node),
  );
  if (signal) return [{ call, signal }];
  const steps = (depth < 2 ? functionsOf(source, call.callee) : []).filter(
    (fn) => !contains(fn, call) && !contains(fn, controller.node),
  );
  return steps.flatMap((fn) =>
    ownNodesOf(source, Kind.CallExpression, fn)
      .filter((each) => conditionsOnWayTo(each).length === 0 && !roundAround(source, each))
      .flatMap((each) => callsGiven(source, each, controller, depth + 1)),
  );
}

function usesAfter(source: Source, abort: Call, home: Home): UseAfterAbort[] {
  const fn = enclosingFunction(abort);
  const found: { call: Call; signal: Node }[] = [];
  const isFollowed = fn && nodesOf(source, Kind.CallExpression, fn).some((call) => call.range[0] > abort.range[1]);
  if (!isFollowed) return [];
  exitsOf<boolean>(fn, false, {
    from: abort.range[0],
    join: (a, b) => a || b,
    assume: (test, _, isAborted) => isAborted && !conventions.abortWords.test(textOf(source, test)),
    after(node, isAborted) {
      if (node === abort || !isAborted) return node === abort;
      if (node === home.only?.node) return false;
      if (home.only) {
        if (isCall(node)) found.push(...callsGiven(source, node, home.only));
        return true;
      }
      if (node.type === Kind.MemberExpression && keyOf(node) === 'signal' && isAt(source, node.object, home))
        found.push(
          ...usesOf(source, node).flatMap((use) => (use.kind === 'passed' ? { call: use.call, signal: node } : [])),
        );
      if (node.type === Kind.AssignmentExpression) return !isAt(source, node.left, home, startsWithPath);
      if (node.type === Kind.VariableDeclarator)
        return !source.scopeManager.getDeclaredVariables(node).some((each) => each === home.path.root);
      // During a wait, other code can put a new controller in the place.
      return !suspends(node) && !(isCall(node) && mayRenew(source, node, home));
    },
  });
  return found.map((each) => ({ ...each, abort }));
}

/** Whether a controller is made along with its place: in a field's declaration, a constructor, a ref, or the top level. */
function isMadeWithPlace({ node }: Controller): boolean {
  const maker = enclosingFunction(node);
  const state = callTaking(node) ?? (maker && stateMadeBy(maker));
  return (
    !maker ||
    isConstructor(maker) ||
    node.parent.type === Kind.PropertyDefinition ||
    (state !== undefined && keysOfState(state) !== undefined)
  );
}

/** The controller that a variable, a field or a ref is declared with, if the file never puts another there. */
export function onlyControllerIn(source: Source, place: Node): Controller | undefined {
  const [origin, ...others] = rootOriginsOf(source, place);
  const controller = origin?.kind === 'made' && others.length === 0 ? controllerAt(source, origin.node) : undefined;
  if (!controller) return undefined;
  const isConstant =
    pathOf(source, place).root === controller.node && homeOf(controller)?.parent?.type === Kind.VariableDeclarator;
  return isConstant || isMadeWithPlace(controller) ? controller : undefined;
}

export const usesAfterAbortsIn = (source: Source): UseAfterAbort[] =>
  methodCalls(source, 'abort').flatMap((abort) => {
    const target = methodOf(abort)?.object ?? abort;
    const [path, fn] = [writtenPathOf(source, target), enclosingFunction(abort)];
    if (!path || !fn) return [];
    const home = { path, only: onlyControllerIn(source, target) };
    // Any other condition may be the very reason to start with an aborted signal, or may tell the two paths apart.
    const isAlways = (call: Call): boolean =>
      conditionsAround(call).every(({ test }) =>
        isAt(source, simplified({ test: unwrap(test), holds: true }).test, home),
      );
    const onlyAborts =
      outlasts(path, fn) &&
      exitsBefore(abort).length === 0 &&
      (home.only ?? nodesOf(source, Kind.AssignmentExpression, fn).length === 0);
    const aborts = isAlways(abort) ? [abort, ...(onlyAborts ? callersOf(source, fn).filter(isAlways) : [])] : [];
    return aborts.flatMap((each) => usesAfter(source, each, home));
  });
