// Does what a function returns, or constructs, come to an end before the abort?
//
//   signal.addEventListener('abort', () => stream.destroy());
//   return stream;   // yes: a stream ends

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { callersOf } from '../flow/callers.js';
import { isConstructor } from '../flow/operations.js';
import { functionsOf, possiblePaths } from '../flow/values.js';
import { listenersOf } from '../model/aborts/registrations.js';
import { controllerAt } from '../model/signals/controllers.js';
import { originsOf } from '../model/signals/origins.js';
import { natureOf } from '../model/signals/recognition.js';
import { globalOf } from '../syntax/imports.js';
import { nodesOf } from '../syntax/node-index.js';
import { isOnThis, pathOf, rootNode, samePath } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { textOf } from '../syntax/text.js';
import {
  isCallTo,
  isFunction,
  isNamed,
  keyOf,
  Kind,
  nameOf,
  parametersOf,
  unwrap,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import type { Duty } from './duty.js';
import { callsOfListener, cancelledBy, isRelayedTo } from './listener-actions.js';

/** Whether a function that the caller gets ends the work as the listener does, and so can end it sooner. */
function stopsLikeListener(source: Source, duty: Duty, value: Node): boolean {
  const listeners = listenersOf(source, duty);
  const byListener = callsOfListener(source, duty);
  const texts = new Set(byListener.map(({ callee }) => textOf(source, callee)));
  return functionsOf(source, value).some((fn) => {
    if (callersOf(source, fn).some((call) => byListener.includes(call) && call.arguments.length === 0)) return true;
    if (parametersOf(fn).length > 0) return false;
    if (listeners.includes(fn) || callersOf(source, fn).some((call) => byListener.includes(call))) return true;
    const calls = nodesOf(source, Kind.CallExpression, fn);
    return calls.length > 0 && calls.every(({ callee }) => texts.has(textOf(source, callee)));
  });
}

function makesFinite(source: Source, duty: Duty, fn: FunctionNode, maker: Node): boolean {
  if (isFunction(maker)) return stopsLikeListener(source, duty, maker);
  if (maker.type === Kind.NewExpression) return isCallTo(maker, conventions.finiteValue);
  if (maker.type === Kind.ObjectExpression) {
    return maker.properties
      .filter((each) => each.type === Kind.Property)
      .some((property) => {
        const key = keyOf(property) ?? '';
        return (
          conventions.finiteKey.test(key) ||
          (conventions.disposer.test(key) && stopsLikeListener(source, duty, property.value))
        );
      });
  }
  if (maker.type !== Kind.CallExpression) return false;
  if (globalOf(source, maker.callee) === 'Object.assign')
    return maker.arguments.some((each) => endsSooner(source, duty, fn, each));
  return (
    isCallTo(maker, platform.givesPromise) ||
    functionsOf(source, maker.callee).some((each) => each.async || each.generator)
  );
}

/** Whether a value that `fn` returns is a thing that can end, or be dropped, before the abort. */
export function endsSooner(source: Source, duty: Duty, fn: FunctionNode, value: Node): boolean {
  const node = unwrap(value);
  if (node === duty.node) return false;
  const [nature, path] = [natureOf(source, node), pathOf(source, node)];
  if (nature === 'signal' || nature === 'controller' || isNamed(node, conventions.finiteValue)) return true;
  if (!isOnThis(path) && cancelledBy(source, duty).some((each) => samePath(each, path))) return true;
  if (node.type === Kind.CallExpression && (fn.async || isRelayedTo(source, duty, node))) return true;
  return possiblePaths(source, path).some((each) => {
    const maker = each.keys.length === 0 ? rootNode(each) : undefined;
    return maker !== undefined && makesFinite(source, duty, fn, maker);
  });
}

/** Whether `fn` is the constructor of objects that come to an end, as a base class, a result or a way to finish shows. */
export function constructsFinite(source: Source, duty: Duty, fn: FunctionNode): boolean {
  const body = isConstructor(fn) ? fn.parent.parent : undefined;
  if (body?.type !== Kind.ClassBody) return false;
  // An object that passes its caller's abort on to a controller of its own is there to do some work for that caller.
  const relays = cancelledBy(source, duty).some((path) =>
    originsOf(source, path).some((origin) => origin.kind === 'made' && controllerAt(source, origin.node)),
  );
  if (relays) return true;
  const declared = body.body.flatMap((member) =>
    member.type === Kind.MethodDefinition || member.type === Kind.PropertyDefinition ? (keyOf(member) ?? []) : [],
  );
  const assigned = nodesOf(source, Kind.AssignmentExpression, body).flatMap(({ left }) => nameOf(left) ?? []);
  return (
    body.parent.superClass !== null || [...declared, ...assigned].some((name) => conventions.endingMember.test(name))
  );
}
