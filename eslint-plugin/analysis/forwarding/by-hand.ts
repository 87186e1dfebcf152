import { nodesOf, groupBy } from '../nodes.js';
import { functionsOf, pathOf, possiblePaths, rootNode, samePath, type Path } from '../paths.js';
import { listenersOf, registrationsIn } from '../registrations.js';
import { perFile, type Source } from '../source.js';
import { callOf, Kind, methodOf, nameOf, unwrap, type FunctionNode, type Node } from '../syntax.js';
import { functionAround } from './at-hand.js';
import { holdsSignal } from './carriers.js';

interface Reaction {
  /** What sets it up. */
  node: Node;
  /** What runs on abort: functions, or values such as `reject` and `child.kill.bind(child)`. */
  listeners: Node[];
}

/** What the file sets up to run on abort: its registrations, and calls such as `onAbort(signal, stop)`. */
export const reactionsIn = perFile((source): Reaction[] => {
  const registered = registrationsIn(source).map((each) => {
    const then =
      each.kind === 'once' && each.node.parent?.type === Kind.MemberExpression ? callOf(each.node.parent) : undefined;
    return {
      node: each.node,
      listeners: then?.arguments ?? [...listenersOf(source, each), ...(each.listener ? [each.listener] : [])],
    };
  });
  const wrapped = nodesOf(source, Kind.CallExpression)
    .filter((call) =>
      /^(on|add|when|listen|subscribe|register)\w*(abort|cancel)|^aborted$/i.test(nameOf(call.callee) ?? ''),
    )
    .filter((call) => call.arguments.some((each) => holdsSignal(source, each)))
    .map((node) => {
      const then = node.parent.type === Kind.MemberExpression ? callOf(node.parent) : undefined;
      return { node, listeners: (then ?? node).arguments.flatMap((each) => functionsOf(source, each)) };
    });
  return [...registered, ...wrapped].sort((a, b) => a.node.range[0] - b.node.range[0]);
});

const stops =
  /abort|cancel|destroy|kill|close|stop|terminate|reject|resolve|clear|dispose|interrupt|release|unsubscribe|disconnect|^(end|return|throw|error|quit)$/i;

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
      if (stops.test(name ?? '')) stopped.push(method?.object ?? call.callee, ...call.arguments);
      if (listeners.includes(listener)) for (const fn of functionsOf(source, call.callee)) reached.add(fn);
    }
  }
  return stopped.flatMap((node) => possiblePaths(source, pathOf(source, node)));
}

function outermostFunction(source: Source, node: Node): FunctionNode | undefined {
  const fn = functionAround(source, node);
  return fn && (outermostFunction(source, fn) ?? fn);
}

/** What the listeners in each outermost function stop, by root. */
const stoppedIn = perFile((source) => {
  const byFunction = groupBy(reactionsIn(source), ({ node }) => outermostFunction(source, node));
  return new Map(
    Array.from(byFunction, ([fn, reactions]) => {
      const paths = reactions.flatMap(({ listeners }) => stoppedBy(source, listeners));
      return [fn, groupBy(paths, ({ root }) => root)];
    }),
  );
});

/** Whether an abort listener nearby stops the value of an expression, or the object that it is a part of. */
export function isStoppedByHand(source: Source, expression: Node): boolean {
  const stopped = stoppedIn(source).get(outermostFunction(source, expression));
  if (!stopped) return false;
  return possiblePaths(source, pathOf(source, expression)).some((path) => {
    const made = rootNode(path);
    const others = stopped.get(path.root) ?? [];
    if (made && made.type !== Kind.ClassBody && made.type !== Kind.Program) return others.length > 0;
    const isWhole = (other: Path): boolean => other.keys.length > 0 || !made || path.keys.length === 0;
    return others.some(
      (other) => isWhole(other) && samePath(other, { root: path.root, keys: path.keys.slice(0, other.keys.length) }),
    );
  });
}
