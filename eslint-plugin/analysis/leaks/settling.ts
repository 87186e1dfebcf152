// Where does an operation settle its promise? Each such place is an ending.
//
//   new Promise((resolve) => { const done = () => resolve(); socket.on('end', done); });   // through `done`

import { promiseExecutedBy } from '../flow/callers.js';
import { isStreamConstruction } from '../flow/operations.js';
import { isDeferred, settlingUses } from '../flow/promises.js';
import { callableUses, siteOf, usesOf, type Use } from '../flow/uses.js';
import { possiblePaths } from '../flow/values.js';
import { listenersOf } from '../model/aborts/registrations.js';
import { membersNamed, nodesOf, within } from '../syntax/node-index.js';
import { mentionsIn, rootNode } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  ancestors,
  assignmentTo,
  contains,
  enclosingFunction,
  isCall,
  isFunction,
  Kind,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import { isBookkeeping } from './discharges.js';
import type { Duty } from './duty.js';

/** A use of `resolve` or `reject`, or of a function that leads to one. */
export interface Settling {
  use: Use;
  /** The function used, or which of the promise's own two it is. */
  through: FunctionNode | 'resolve' | 'reject';
}

export interface Settlings {
  /** By the node at which they take effect. */
  at: Map<Node, Settling[]>;
  /** The functions that settle the promise, by themselves or through others. */
  settlers: Set<FunctionNode>;
  /** Those that stand in the operation's own function: each is a way for it to end other than the abort. */
  endings: Settling[];
}

/** The executor around `fn`, and the deferreds that `fn` makes and that the listener settles. */
function promisesOf(source: Source, duty: Duty, fn: FunctionNode): (FunctionNode | Call)[] {
  const executor = [fn, ...ancestors(fn)].filter(isFunction).find(promiseExecutedBy);
  const listening = [...listenersOf(source, duty), duty.node];
  const isSettledByListener = (made: Call): boolean =>
    (['resolve', 'reject'] as const).some((which) =>
      settlingUses(source, made, which).some(({ node }) =>
        [...ancestors(node)].some((above) => listening.includes(above)),
      ),
    );
  const deferreds = [...nodesOf(source, Kind.CallExpression, fn), ...nodesOf(source, Kind.NewExpression, fn)]
    .filter(isDeferred)
    .filter(isSettledByListener);
  return executor ? [executor, ...deferreds] : deferreds;
}

/** Whether the key under which an object holds `resolve` is then given another function, such as a wrapper that cleans up. */
const isReplaced = (source: Source, { keys: [key] }: Use, root: FunctionNode): boolean =>
  key !== undefined &&
  within(membersNamed(source, key), root).some((member) => isFunction(assignmentTo(member)?.right));

/** Finds what settles the promise of the operation in `root`, and follows that out through the functions that contain it. */
export function settlingsOf(source: Source, duty: Duty, root: FunctionNode): Settlings {
  const found: Settlings = { at: new Map(), settlers: new Set(), endings: [] };
  const pending: Settling[] = [];
  const follow = (uses: Use[], through: Settling['through']): void => {
    for (const use of callableUses(source, uses))
      if (!isBookkeeping(duty, use) && !isReplaced(source, use, root)) pending.push({ use, through });
  };
  for (const maker of promisesOf(source, duty, root)) {
    for (const which of ['resolve', 'reject'] as const) follow(settlingUses(source, maker, which), which);
  }
  for (const settling of pending) {
    const site = siteOf(settling.use);
    found.at.set(site, [...(found.at.get(site) ?? []), settling]);
    const fn = enclosingFunction(site);
    if (fn === root) found.endings.push(settling);
    else if (fn && !found.settlers.has(fn) && [...ancestors(fn)].includes(root)) {
      found.settlers.add(fn);
      // The listener goes wherever an object that holds it goes, only so that it can be removed.
      const isListener = listenersOf(source, duty).includes(fn);
      follow(
        usesOf(source, fn).filter(({ keys }) => !isListener || keys.length === 0),
        fn,
      );
    }
  }
  return found;
}

/** Whether the promise is resolved with a stream that the operation makes, so that the work goes on until that ends. */
export function handsOverStream(source: Source, { use, through }: Settling, root: FunctionNode): boolean {
  const [result] = through === 'resolve' && use.kind === 'called' ? use.call.arguments : [];
  if (!result) return false;
  const named = mentionsIn(source, result).flatMap((path) => possiblePaths(source, path).map(rootNode));
  return [...named, ...nodesOf(source, Kind.NewExpression, result)].some(
    (made) => isCall(made) && isStreamConstruction(made) && contains(root, made),
  );
}
