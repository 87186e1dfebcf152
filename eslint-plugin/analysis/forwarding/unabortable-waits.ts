// Which waits go on after an abort of the signal at hand?
//
//   async function run(signal) { await queue.next(); send(); }

import { groupBy } from '../../lists.js';
import type { Settings } from '../../settings.js';
import { operationsIn, signalAt } from '../model/signals/at-hand.js';
import type { Given } from '../model/signals/parameters.js';
import { handlingOf } from '../model/work/result-handling.js';
import { pauseOf } from '../model/work/sleeps.js';
import { belongsTo } from '../model/work/steps.js';
import { nodesOf } from '../syntax/node-index.js';
import type { Source } from '../syntax/source.js';
import { enclosingFunction, Kind, type NodeOf } from '../syntax/tree.js';
import { uncheckedAmong } from './checks-after-waits.js';
import { UnabortableValues } from './unabortable-values.js';

/** A wait that an abort neither ends nor is noticed after. */
export interface Wait {
  node: NodeOf<Kind.AwaitExpression | Kind.ForOfStatement>;
  kind: 'sleep' | 'await' | 'loop';
  signal: Given;
}

function waitAt(source: Source, node: Wait['node'], signal: Given, unabortable: UnabortableValues): Wait | undefined {
  const isLoop = node.type === Kind.ForOfStatement;
  const value = isLoop ? node.right : node.argument;
  const isSleep = !isLoop && pauseOf(source, value) === 'sleep';
  // What is thrown ends the function anyway.
  if (node.parent.type === Kind.ThrowStatement || !belongsTo(source, node, signal.fn, { isBackOff: isSleep }))
    return undefined;
  if (!unabortable.of(value) || (isLoop ? unabortable.mayEnd(value) : handlingOf(source, value) === 'raced'))
    return undefined;
  return { node, signal, kind: isLoop ? 'loop' : isSleep ? 'sleep' : 'await' };
}

/** The waits of a file that go on after an abort of a signal at hand. No check excuses a sleep. */
export function unabortableWaitsIn(source: Source, settings: Settings): Wait[] {
  const nodes = operationsIn(source).flatMap((fn) => [
    ...nodesOf(source, Kind.AwaitExpression, fn),
    ...nodesOf(source, Kind.ForOfStatement, fn).filter((loop) => loop.await),
  ]);
  return [...groupBy(nodes, enclosingFunction)].flatMap(([fn, own]) => {
    const signal = fn && signalAt(source, fn.body);
    if (!signal) return [];
    const unabortable = new UnabortableValues(source, settings, signal.fn);
    const waits = own.flatMap((node) => waitAt(source, node, signal, unabortable) ?? []);
    if (waits.length === 0) return [];
    const unchecked = new Set(
      uncheckedAmong(
        source,
        fn,
        waits.map(({ node }) => node),
      ),
    );
    return waits.filter(({ node, kind }) => kind === 'sleep' || unchecked.has(node));
  });
}
