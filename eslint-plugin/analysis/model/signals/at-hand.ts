// Which signal ought to stop the code at this place?
//
//   function load(urls, signal) { return urls.map((url) => here(url)); }   // `signal`, from the function around

import { perFile, perKey, type Query } from '../../syntax/cache.js';
import { functionsIn, nodesOf } from '../../syntax/node-index.js';
import { mentionsIn, startsWithPath } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { contains, enclosingFunction, Kind, type FunctionNode, type Node } from '../../syntax/tree.js';
import { isTimeout, type Controller } from './controllers.js';
import { isLiveAt, ownedBy, type Owned } from './owned-signals.js';
import { signalParametersOf, type Given } from './parameters.js';

/** The signals of a function and of those around it, the nearest first. */
const signalsWithin: Query<FunctionNode, (Given | Owned)[]> = perKey(
  [],
  (source, fn: FunctionNode): (Given | Owned)[] => {
    const outer = enclosingFunction(fn);
    return [...signalParametersOf(source, fn), ...ownedBy(source, fn), ...(outer ? signalsWithin(source, outer) : [])];
  },
);

const signalsAround = (source: Source, node: Node): (Given | Owned)[] => {
  const fn = enclosingFunction(node);
  return fn ? signalsWithin(source, fn) : [];
};

/** The signal that a caller has passed to the function around a node, or to one around that. */
export const callersSignalAt = (source: Source, node: Node): Given | undefined =>
  signalsAround(source, node).find(({ kind, ambient }) => !kind && !ambient);

const isRead = (source: Source, { fn, holder, keys }: Given): boolean =>
  mentionsIn(source, fn.body).some((path) => startsWithPath(path, { root: holder, keys }));

/** The signal that a node has at hand. A caller's comes first. That of a request counts last: where the function uses it, or with `requestSignals`. */
export function signalAt(source: Source, node: Node, requestSignals = false): Given | Owned | undefined {
  const all = signalsAround(source, node);
  return (
    callersSignalAt(source, node) ??
    all.find((each) => 'home' in each && isLiveAt(source, each, node)) ??
    all.find(({ kind }) => kind === 'unused') ??
    all.find((each) => each.ambient && (requestSignals || (each.ambient === 'request' && isRead(source, each))))
  );
}

/** The controller of the signal at hand, where the function makes that itself. */
export const controllerOf = (signal: Given | Owned): Controller | undefined =>
  'controller' in signal ? signal.controller : undefined;

/** Whether the signal at hand is only a limit that the function has set itself. */
export function isOwnTimeout(source: Source, signal: Given): boolean {
  const controller = controllerOf(signal);
  return controller !== undefined && isTimeout(source, controller);
}

/** The parts of a file in which a signal may be at hand: the outermost functions that have one. */
export const operationsIn = perFile((source): FunctionNode[] => {
  const outermost: FunctionNode[] = [];
  for (const fn of functionsIn(source)) {
    const last = outermost.at(-1);
    if ((last && contains(last, fn)) || !doesWork(source, fn)) continue;
    if (signalParametersOf(source, fn).length > 0 || ownedBy(source, fn).length > 0) outermost.push(fn);
  }
  return outermost;
});

/** The type of a callback's parameter costs the checker a whole call, so it is not asked of `(a, b) => a - b`. */
const doesWork = (source: Source, fn: FunctionNode): boolean =>
  fn.async ||
  [Kind.CallExpression, Kind.NewExpression, Kind.AwaitExpression].some((kind) => nodesOf(source, kind, fn).length > 0);
