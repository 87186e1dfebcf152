// Which functions make up the operation around a node? An executor is a part of the function that makes the promise.
//
//   function wait() { return new Promise((resolve) => { here(); }); }   // two levels: the executor, then `wait`

import { platform } from '../../known-apis/platform.js';
import { perKey, type Query } from '../syntax/cache.js';
import { nodesOf } from '../syntax/node-index.js';
import { isOnThis, rootNode, rootVariable, type Path } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  ancestors,
  callTaking,
  contains,
  enclosingFunction,
  isCallTo,
  isLoop,
  keyOf,
  Kind,
  parametersOf,
  type Call,
  type FunctionNode,
  type Loop,
  type Node,
} from '../syntax/tree.js';
import { iterationOf, promiseExecutedBy } from './callers.js';
import { usesOf } from './uses.js';

/** A function of an operation, and the node in it at which the registration happens. */
export interface Level {
  fn: FunctionNode;
  anchor: Node;
}

export const isStreamConstruction = (call: Call): boolean =>
  call.type === Kind.NewExpression && isCallTo(call, platform.webStream);

/** The `new ReadableStream(…)` whose `start` method `fn` is. */
export function streamStartedBy({ parent }: FunctionNode): Call | undefined {
  const call = parent.type === Kind.Property && keyOf(parent) === 'start' ? callTaking(parent.parent) : undefined;
  return call && isStreamConstruction(call) ? call : undefined;
}

/** The call during which `fn` runs, where it is only a part of the function around it. */
function runsWithin(source: Source, fn: FunctionNode): Call | undefined {
  const call = promiseExecutedBy(fn) ?? streamStartedBy(fn) ?? (fn.async ? undefined : iterationOf(fn));
  if (call || fn.async || fn.generator || parametersOf(fn).length > 0) return call;
  const [use, ...others] = usesOf(source, fn);
  return use?.kind === 'called' && others.length === 0 && enclosingFunction(use.call) === enclosingFunction(fn)
    ? use.call
    : undefined;
}

/** The functions that make up the operation around `node`, innermost first. None at the top level of a file. */
export const levelsAround: Query<Node, Level[]> = perKey([], (source, node: Node): Level[] => {
  const levels: Level[] = [];
  for (let anchor: Node | undefined = node; anchor;) {
    const fn = enclosingFunction(anchor);
    if (!fn) break;
    levels.push({ fn, anchor });
    anchor = runsWithin(source, fn);
  }
  return levels;
});

/** The node that stands for the whole operation in the code around it: its registration, or the outermost inline call. */
export function outermostAnchor(source: Source, node: Node): Node {
  const last = levelsAround(source, node).at(-1);
  return last ? (runsWithin(source, last.fn) ?? last.anchor) : node;
}

export const isConstructor = ({ parent }: FunctionNode): boolean =>
  parent.type === Kind.MethodDefinition && parent.kind === 'constructor';

export function waitsEachRound(source: Source, loop: Loop): boolean {
  if (loop.type === Kind.ForOfStatement && loop.await) return true;
  const waits = [
    ...nodesOf(source, Kind.AwaitExpression, loop.body),
    ...nodesOf(source, Kind.YieldExpression, loop.body),
  ];
  return waits.some((wait) => enclosingFunction(wait) === enclosingFunction(loop));
}

/** The loop that runs `node` again and again after waiting, while what `made` made stays. A loop that does not wait is a fan-out. */
export function roundAround(source: Source, node: Node, made?: Node): Loop | undefined {
  const top = enclosingFunction(outermostAnchor(source, node));
  for (const above of ancestors(node)) {
    if (made ? contains(above, made) : above === top) break;
    if (isLoop(above) && contains(above.body, node) && waitsEachRound(source, above)) return above;
  }
  return undefined;
}

/** Whether what a path starts from is there before `operation` runs, and still there the next time. */
export function outlasts(path: Path, operation: FunctionNode): boolean {
  const made = rootNode(path) ?? rootVariable(path)?.identifiers[0];
  return made === undefined || isOnThis(path) || !contains(operation, made);
}
