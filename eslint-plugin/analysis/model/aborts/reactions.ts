// What does the file stop by hand when a signal aborts? That work needs no signal of its own.
//
//   signal.addEventListener('abort', () => child.kill());   // `child` is stopped by hand

import { conventions } from '../../../known-apis/conventions.js';
import { groupBy } from '../../../lists.js';
import { definitionOf } from '../../flow/callers.js';
import { chainedOn } from '../../flow/promises.js';
import { functionsOf, possibleValues } from '../../flow/values.js';
import { perFile, perKey } from '../../syntax/cache.js';
import { nodesOf, within } from '../../syntax/node-index.js';
import { isOnThis, parameterAt, pathOf, rootNode, type Path } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  contains,
  enclosingFunction,
  isCallTo,
  Kind,
  methodOf,
  nameOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { holdsSignal } from '../signals/carriers.js';
import { isSignalName } from '../signals/recognition.js';
import { registrationsIn } from './registrations.js';

interface Reaction {
  /** What sets it up. */
  node: Node;
  /** What runs on abort: functions, or values such as `reject` and `child.kill.bind(child)`. */
  listeners: Node[];
}

/** What is chained on a promise of the abort, as in `once(signal, 'abort').then(stop)`. */
const chainedListeners = (promise: Node): Node[] | undefined => chainedOn(promise)?.arguments;

/** The indexes of the parameters that a function runs when a signal aborts. */
const runOnAbortBy = perKey([], (source, fn: FunctionNode): number[] =>
  registrationsIn(source)
    .filter(({ node }) => contains(fn, node))
    .flatMap(({ listener }) => (listener ? [listener, ...functionsOf(source, listener)] : []))
    .flatMap((listener) => [listener, ...nodesOf(source, Kind.CallExpression, listener).map(({ callee }) => callee)])
    .flatMap((run) => {
      const path = pathOf(source, run);
      const parameter = path.keys.length === 0 ? parameterAt(source, path) : undefined;
      return parameter?.fn === fn && parameter.keys.length === 0 ? parameter.index : [];
    }),
);

/** What a helper that is given a signal runs on abort: by its name, or by its body. */
function listenersGivenTo(source: Source, call: Call): Node[] | undefined {
  const { arguments: given } = call;
  if (given.length === 0) return undefined;
  if (isCallTo(call, conventions.abortSubscriber) && given.some((each) => holdsSignal(source, each)))
    return given.filter((each) => !holdsSignal(source, each));
  const helper =
    given.length > 1 && given.some((each) => isSignalName(nameOf(each))) ? definitionOf(source, call) : undefined;
  const listeners = helper ? runOnAbortBy(helper.source, helper.fn).flatMap((index) => given[index] ?? []) : [];
  return listeners.length > 0 ? listeners : undefined;
}

/** What the file sets up to run on abort: its registrations, and calls such as `onAbort(signal, stop)`. */
export const reactionsIn = perFile((source): Reaction[] => {
  const reaction = (node: Node, given: Node[]): Reaction => ({
    node,
    listeners: (chainedListeners(node) ?? given).flatMap((each) => [each, ...functionsOf(source, each)]),
  });
  const registered = registrationsIn(source).map(({ node, listener }) => reaction(node, listener ? [listener] : []));
  const byHelper = nodesOf(source, Kind.CallExpression).flatMap((call) => {
    const listeners = listenersGivenTo(source, call);
    return listeners ? reaction(call, listeners) : [];
  });
  return [...registered, ...byHelper].sort((a, b) => a.node.range[0] - b.node.range[0]);
});

const reactionNodes = perFile((source) => reactionsIn(source).map(({ node }) => node));

/** Whether some code sets something up to run on abort. */
export const reactsWithin = (source: Source, outer: Node): boolean => within(reactionNodes(source), outer).length > 0;

/** What a listener stops, itself or through the functions of the file that it calls. */
function stoppedBy(source: Source, listeners: Node[]): Path[] {
  const stopped: Node[] = [];
  const reached = new Set(listeners);
  for (const listener of reached) {
    const value = unwrap(listener);
    if (value.type === Kind.Identifier || value.type === Kind.MemberExpression) stopped.push(value);
    for (const call of nodesOf(source, Kind.CallExpression, listener)) {
      const method = methodOf(call);
      const name = method?.name === 'bind' ? nameOf(method.object) : nameOf(call.callee);
      if (conventions.stopsWork.test(name ?? '')) stopped.push(method?.object ?? call.callee, ...call.arguments);
      if (listeners.includes(listener)) for (const fn of functionsOf(source, call.callee)) reached.add(fn);
    }
  }
  return stopped.flatMap((node) => possibleValues(source, node));
}

function outermostFunction(node: Node): FunctionNode | undefined {
  const fn = enclosingFunction(node);
  return fn && (outermostFunction(fn) ?? fn);
}

/** What the listeners in each outermost function stop, by root. */
const stoppedIn = perFile((source) => {
  const byFunction = groupBy(reactionsIn(source), ({ node }) => outermostFunction(node));
  return new Map(
    Array.from(byFunction, ([fn, reactions]) => {
      const paths = reactions.flatMap(({ listeners }) => stoppedBy(source, listeners));
      return [fn, groupBy(paths, ({ root }) => root)];
    }),
  );
});

/** Whether an abort listener nearby stops the value of an expression, or the object that it is a part of. */
export function isStoppedByHand(source: Source, expression: Node): boolean {
  const stopped = stoppedIn(source).get(outermostFunction(expression));
  if (!stopped) return false;
  return possibleValues(source, expression).some((path) => {
    const others = stopped.get(path.root) ?? [];
    // The parts of what one call made, such as the `promise` and `reject` of a deferred, stop together.
    if (rootNode(path) && !isOnThis(path)) return others.length > 0;
    const covers = ({ keys }: Path): boolean =>
      keys.length > 0 || !isOnThis(path)
        ? keys.every((key, index) => key === path.keys[index])
        : path.keys.length === 0;
    return others.some(covers);
  });
}
