// Which waits go on after an abort of the signal at hand?
//
//   async function run(signal) { await queue.next(); send(); }

import { groupBy } from '../../lists.js';
import type { Settings } from '../../settings.js';
import { definitionOf } from '../flow/callers.js';
import { isOwnTimeout, operationsIn, signalAt } from '../model/signals/at-hand.js';
import { ownedBy } from '../model/signals/owned-signals.js';
import type { Given } from '../model/signals/parameters.js';
import { handlingOf } from '../model/work/result-handling.js';
import { lengthOfSleep, pauseOf } from '../model/work/sleeps.js';
import { belongsTo } from '../model/work/steps.js';
import { nodesOf } from '../syntax/node-index.js';
import type { Source } from '../syntax/source.js';
import {
  enclosingFunction,
  headOf,
  isCall,
  Kind,
  unwrap,
  type FunctionNode,
  type Node,
  type NodeOf,
  type Range,
} from '../syntax/tree.js';
import { uncheckedAmong } from './checks-after-waits.js';
import { UnabortableValues } from './unabortable-values.js';

/** A wait that an abort neither ends nor is noticed after. */
export interface Wait {
  node: NodeOf<Kind.AwaitExpression | Kind.ForOfStatement>;
  kind: 'sleep' | 'await' | 'loop';
  signal: Given;
}

function isLongSleep(source: Source, node: Wait['node']): boolean {
  if (node.type !== Kind.AwaitExpression || lengthOfSleep(source, node.argument) !== 'long') return false;
  // A method that has the signal of its object answers for its own sleep.
  const call = unwrap(node.argument);
  const helper = isCall(call) ? definitionOf(source, call) : undefined;
  return !helper || ownedBy(helper.source, helper.fn).length === 0;
}

function waitAt(source: Source, node: Wait['node'], signal: Given, unabortable: UnabortableValues): Wait | undefined {
  const isLoop = node.type === Kind.ForOfStatement;
  const value = isLoop ? node.right : node.argument;
  // What is thrown ends the function anyway.
  if (node.parent.type === Kind.ThrowStatement || !unabortable.of(value)) return undefined;
  const isSleep = !isLoop && (pauseOf(source, value) === 'sleep' || isLongSleep(source, node));
  if (!belongsTo(source, node, signal.fn, { isRetry: isSleep })) return undefined;
  if (isLoop ? unabortable.mayEnd(value) : handlingOf(source, value) === 'raced') return undefined;
  return { node, signal, kind: isLoop ? 'loop' : isSleep ? 'sleep' : 'await' };
}

const awaitsInOperations = (source: Source): NodeOf<Kind.AwaitExpression>[] =>
  operationsIn(source).flatMap((fn) => nodesOf(source, Kind.AwaitExpression, fn));

/** The waits among `nodes` that an abort of the signal at hand does not end. */
function waitsAmong(
  source: Source,
  nodes: Wait['node'][],
  settings: Settings,
  counts: (node: Wait['node'], signal: Given) => boolean,
): Wait[] {
  const judges = new Map<FunctionNode, UnabortableValues>();
  return nodes.flatMap((node) => {
    const signal = signalAt(source, node);
    if (!signal || isOwnTimeout(source, signal) || !counts(node, signal)) return [];
    const judge = judges.get(signal.fn) ?? new UnabortableValues(source, settings, signal.fn);
    judges.set(signal.fn, judge);
    return waitAt(source, node, signal, judge) ?? [];
  });
}

/** The waits of a file that go on after an abort of a signal at hand. No check excuses a sleep. */
export function unabortableWaitsIn(source: Source, settings: Settings): Wait[] {
  const loops = operationsIn(source).flatMap((fn) =>
    nodesOf(source, Kind.ForOfStatement, fn).filter((loop) => loop.await),
  );
  const counts = (node: Wait['node'], { kind }: Given): boolean => kind !== 'unused' || isLongSleep(source, node);
  const all = waitsAmong(source, [...awaitsInOperations(source), ...loops], settings, counts);
  return [...groupBy(all, ({ node }) => enclosingFunction(node))].flatMap(([fn, waits]) => {
    const unchecked = new Set(
      fn
        ? uncheckedAmong(
            source,
            fn,
            waits.map(({ node }) => node),
          )
        : [],
    );
    return waits.filter(({ node, kind }) => kind === 'sleep' || unchecked.has(node));
  });
}

/** Those that are sleeps, and may last long enough to be noticed. */
export const unabortableSleepsIn = (source: Source, settings: Settings): Wait[] =>
  waitsAmong(source, awaitsInOperations(source), settings, (node) => isLongSleep(source, node));

/** What a wait is for. */
export const workOfWait = ({ node }: Wait): Node =>
  unwrap(node.type === Kind.ForOfStatement ? node.right : node.argument);

/** The place that a finding about a wait points at. */
export const headOfWait = (wait: Wait): Range => [wait.node.range[0], headOf(workOfWait(wait))[1]];
