import { callersOf } from '../flow/callers.js';
import { isConstructor } from '../flow/operations.js';
import { functionsOf, possiblePaths } from '../flow/values.js';
import { listenersOf } from '../model/aborts/registrations.js';
import { natureOf } from '../model/signals/recognition.js';
import { globalOf } from '../syntax/imports.js';
import { nodesOf } from '../syntax/node-index.js';
import { isOnThis, pathOf, rootNode, samePath } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { textOf } from '../syntax/text.js';
import { isFunction, keyOf, Kind, nameOf, parametersOf, unwrap, type FunctionNode, type Node } from '../syntax/tree.js';
import type { Duty } from './duty.js';
import { callsOfListener, cancelledBy, isRelayedTo } from './listener-actions.js';

/** Names of values, and of classes, that come to an end. */
const finite = /promise|stream|iterator|iterable|readable|writable|observable|^(done|result|Response)$/i;
/** Keys of an object that has such a value in it, or is one. */
const finiteKey = /^(signal|controller|promise|stream|next|\[Symbol\.\w+\])$/;
const stoppingKey = /^(dispose|unsubscribe|cleanup|clear)$/;
const givesFinite = /^(then|catch|finally|fetch|race|all|pipeThrough|pipeTo)$/;

/** Whether a function that the caller gets ends the work as the listener does, and so can end it sooner. */
function stopsLikeListener(source: Source, duty: Duty, value: Node): boolean {
  const listeners = listenersOf(source, duty);
  const byListener = callsOfListener(source, duty);
  const texts = new Set(byListener.map(({ callee }) => textOf(source, callee)));
  return functionsOf(source, value).some((fn) => {
    if (parametersOf(fn).length > 0) return false;
    if (listeners.includes(fn) || callersOf(source, fn).some((call) => byListener.includes(call))) return true;
    const calls = nodesOf(source, Kind.CallExpression, fn);
    return calls.length > 0 && calls.every(({ callee }) => texts.has(textOf(source, callee)));
  });
}

function makesFinite(source: Source, duty: Duty, fn: FunctionNode, maker: Node): boolean {
  if (isFunction(maker)) return stopsLikeListener(source, duty, maker);
  if (maker.type === Kind.NewExpression) return finite.test(nameOf(maker.callee) ?? '');
  if (maker.type === Kind.ObjectExpression) {
    return maker.properties
      .filter((each) => each.type === Kind.Property)
      .some((property) => {
        const key = keyOf(property) ?? '';
        return finiteKey.test(key) || (stoppingKey.test(key) && stopsLikeListener(source, duty, property.value));
      });
  }
  if (maker.type !== Kind.CallExpression) return false;
  if (globalOf(source, maker.callee) === 'Object.assign')
    return maker.arguments.some((each) => endsSooner(source, duty, fn, each));
  return (
    givesFinite.test(nameOf(maker.callee) ?? '') ||
    functionsOf(source, maker.callee).some((each) => each.async || each.generator)
  );
}

/** Whether a value that `fn` returns is a thing that can end, or be dropped, before the abort. */
export function endsSooner(source: Source, duty: Duty, fn: FunctionNode, value: Node): boolean {
  const node = unwrap(value);
  if (node === duty.node) return false;
  const [nature, path] = [natureOf(source, node), pathOf(source, node)];
  if (nature === 'signal' || nature === 'controller' || finite.test(nameOf(node) ?? '')) return true;
  if (!isOnThis(path) && cancelledBy(source, duty).some((each) => samePath(each, path))) return true;
  if (node.type === Kind.CallExpression && (fn.async || isRelayedTo(source, duty, node))) return true;
  return possiblePaths(source, path).some((each) => {
    const maker = each.keys.length === 0 ? rootNode(each) : undefined;
    return maker !== undefined && makesFinite(source, duty, fn, maker);
  });
}

const endingMember =
  /^[_#]?(close|stop|end|dispose|destroy|terminate|cancel|finish|release|cleanup|complete|done|then|result|promise|deferred)(l?e?d|Promise)?$|dispose\]$/i;

/** Whether `fn` is the constructor of objects that come to an end, as a base class, a result or a way to finish shows. */
export function constructsFinite(source: Source, fn: FunctionNode): boolean {
  const body = isConstructor(fn) ? fn.parent.parent : undefined;
  if (body?.type !== Kind.ClassBody) return false;
  const declared = body.body.flatMap((member) =>
    member.type === Kind.MethodDefinition || member.type === Kind.PropertyDefinition ? (keyOf(member) ?? []) : [],
  );
  const assigned = nodesOf(source, Kind.AssignmentExpression, body).flatMap(({ left }) => nameOf(left) ?? []);
  return body.parent.superClass !== null || [...declared, ...assigned].some((name) => endingMember.test(name));
}
