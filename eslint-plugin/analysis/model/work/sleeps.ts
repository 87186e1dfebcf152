// Does a wait only let time pass?
//
//   await new Promise((resolve) => setTimeout(resolve, 1000));   // a sleep

import { conventions } from '../../../known-apis/conventions.js';
import { platform } from '../../../known-apis/platform.js';
import { definitionOf, isExecutor } from '../../flow/callers.js';
import { largestValue, type Bound } from '../../flow/numbers.js';
import { settlingUses } from '../../flow/promises.js';
import type { Use } from '../../flow/uses.js';
import { functionsOf } from '../../flow/values.js';
import { perKey, type Query } from '../../syntax/cache.js';
import { apiOf } from '../../syntax/imports.js';
import { callsNamed, nodesOf, returnedBy, within } from '../../syntax/node-index.js';
import { resolve } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  ancestors,
  contains,
  isCall,
  isCallTo,
  isFunction,
  isLoop,
  isNamed,
  Kind,
  methodOf,
  nameOf,
  stringOf,
  unwrap,
  withoutAwait,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { reactsWithin } from '../aborts/reactions.js';
import { answersAbort } from '../aborts/registrations.js';
import { isGivenSignal } from '../signals/carriers.js';
import { shapeOf } from './signal-takers.js';

/** A wait that only lets time pass: a `sleep` for some time, or a `turn` of the event loop. */
export type Pause = 'sleep' | 'turn';

/** The timer of `new Promise((resolve) => setTimeout(resolve, ms))`, where the executor does nothing else. */
export function timerOf(source: Source, promise: Node): Call | undefined {
  const [executor] = promise.type === Kind.NewExpression ? promise.arguments : [];
  if (!isFunction(executor) || !isExecutor(executor) || !executor.params[0]) return undefined;
  const own = [nameOf(executor.params[0]), 'unref'];
  const isTimer = (call: Call): boolean => isCallTo(call, platform.timer) && nameOf(call.callee) !== 'setInterval';
  const calls = nodesOf(source, Kind.CallExpression, executor).filter(({ callee }) => !own.includes(nameOf(callee)));
  const timer = calls.find(isTimer);
  const delay = timer?.arguments[1];
  const isForDelay = (call: Call): boolean =>
    delay !== undefined && call.range[0] >= delay.range[0] && call.range[1] <= delay.range[1];
  // Code that keeps `resolve` can wake the sleeper early.
  const isOnlyForTimer = settlingUses(source, executor, 'resolve').every(({ node }) => timer && contains(timer, node));
  return isOnlyForTimer && calls.every((call) => call === timer || isForDelay(call)) ? timer : undefined;
}

const pauseFor = (delay: Node | undefined): Pause =>
  !delay || (delay.type === Kind.Literal && delay.value === 0) ? 'turn' : 'sleep';

const pauseBy = (timer: Call): Pause => (nameOf(timer.callee) === 'setTimeout' ? pauseFor(timer.arguments[1]) : 'turn');

/** The one thing that a function waits for or returns, outside any loop. */
const onlyWaitIn = perKey(undefined, (source, fn: FunctionNode): Node | undefined => {
  const waits = [...returnedBy(source, fn), ...nodesOf(source, Kind.AwaitExpression, fn)].map(unwrap);
  const [promise, ...others] = new Set(waits.map(withoutAwait));
  const isRepeated = promise && [...ancestors(promise)].some((above) => isLoop(above) && contains(fn, above));
  return others.length === 0 && !isRepeated ? promise : undefined;
});

/** The timer of a function whose one wait is a hand-made sleep. */
function timerIn(source: Source, fn: FunctionNode): Call | undefined {
  const promise = onlyWaitIn(source, fn);
  return promise && timerOf(source, promise);
}

export function pauseOf(source: Source, expression: Node): Pause | undefined {
  const node = resolve(source, expression);
  if (!isCall(node)) return undefined;
  const timer = timerOf(source, node);
  if (timer) return pauseBy(timer);

  const [delay] = node.arguments;
  // As in `new Promise(setImmediate)`.
  if (node.type === Kind.NewExpression) return delay && isNamed(delay, platform.timer) ? 'turn' : undefined;
  const inner = functionsOf(source, node.callee).map((fn) => timerIn(source, fn))[0];
  if (inner) return delay && pauseFor(delay) === 'turn' ? 'turn' : pauseBy(inner);
  if (apiOf(source, node.callee)?.module.startsWith('timers'))
    return nameOf(node.callee) === 'setImmediate' ? 'turn' : pauseFor(delay);
  return delay && isCallTo(node, conventions.sleep) ? pauseFor(delay) : undefined;
}

/** Nobody notices a sleep or a timer that goes on for less than this many milliseconds. */
export const noticeable = 1000;

/** `page.wait(selector)` is that object's own affair. */
function isMethodOfOther(source: Source, call: Call): boolean {
  const object = methodOf(call)?.object;
  return (
    object !== undefined &&
    object.type !== Kind.ThisExpression &&
    (apiOf(source, object)?.module ?? 'globalThis') === 'globalThis'
  );
}

/** The timer of a promise that only it resolves, but for an abort. */
function abortableTimerOf(source: Source, promise: Call): Call | undefined {
  const [executor] = promise.type === Kind.NewExpression ? promise.arguments : [];
  if (!isFunction(executor) || !isExecutor(executor) || !reactsWithin(source, executor)) return undefined;
  const [timer, ...others] = within(callsNamed(source, 'setTimeout'), executor);
  const callback = timer?.arguments[0];
  const run = callback ? [callback, ...functionsOf(source, callback)] : [];
  const isByTimer = (use: Use): boolean => run.some((each) => contains(each, use.node)) || answersAbort(source, use);
  return others.length === 0 && settlingUses(source, executor, 'resolve').every(isByTimer) ? timer : undefined;
}

interface Asked {
  /** Whether a sleep that an abort can cut short counts too. */
  orAbortable: boolean;
  bound?: Bound;
  depth: number;
}

/** The longest time, in milliseconds, for which a call does nothing but sleep. Nothing where it is no mere sleep. */
function longestSleep(source: Source, call: Call, { orAbortable, bound, depth }: Asked): number | undefined {
  const timer = timerOf(source, call) ?? (orAbortable ? abortableTimerOf(source, call) : undefined);
  // A timer that works out a result, as a debouncer's does, is more than a sleep.
  if (
    timer &&
    nodesOf(source, Kind.VariableDeclarator, timer).length + nodesOf(source, Kind.IfStatement, timer).length > 0
  )
    return undefined;
  if (timer)
    return nameOf(timer.callee) === 'setTimeout' && timer.arguments[1]
      ? largestValue(source, timer.arguments[1], bound)
      : 0;
  const [delay] = call.arguments;
  if (call.type === Kind.NewExpression || call.arguments.some(isFunction)) return undefined;
  // To find the helper may take the parsing of another file.
  const mayTakeTime =
    call.arguments.length <= 2 &&
    call.arguments.every((each) => each.type !== Kind.ObjectExpression && stringOf(each) === undefined);
  const helper = depth < 2 && mayTakeTime ? definitionOf(source, call) : undefined;
  if (!helper) {
    const isSleep = apiOf(source, call.callee)?.module.startsWith('timers')
      ? nameOf(call.callee) !== 'setImmediate'
      : isCallTo(call, conventions.plainSleep) && !isMethodOfOther(source, call);
    const isTime = delay && (delay.type === Kind.BinaryExpression || !shapeOf(source, delay));
    return isSleep && isTime ? largestValue(source, delay, bound) : undefined;
  }
  const inner = onlyWaitIn(helper.source, helper.fn);
  const ofParameter: Bound = ({ fn, index, node, keys }) => {
    const argument = fn === helper.fn && keys.length === 0 ? call.arguments[index] : node;
    if (argument) return argument === node ? undefined : largestValue(source, argument, bound);
    return node.type === Kind.AssignmentPattern ? largestValue(helper.source, node.right) : 0;
  };
  return isCall(inner) && (orAbortable || !isGivenSignal(helper.source, inner))
    ? longestSleep(helper.source, inner, { orAbortable, bound: ofParameter, depth: depth + 1 })
    : undefined;
}

/** Whether a value is a sleep, and nothing more, and whether that may last long enough to be noticed. */
export const lengthOfSleep: Query<Node, 'short' | 'long' | undefined> = perKey(
  undefined,
  (source, expression: Node) => {
    const call = resolve(source, expression);
    const longest = isCall(call) ? longestSleep(source, call, { orAbortable: false, depth: 0 }) : undefined;
    return longest === undefined ? undefined : longest < noticeable ? 'short' : 'long';
  },
);

/** The longest time, in milliseconds, for which a call sleeps, be that abortable or not. Nothing where it is no sleep. */
export const timeAsleep = (source: Source, call: Call): number | undefined =>
  longestSleep(source, call, { orAbortable: true, depth: 0 });

export const isShortSleep = (source: Source, call: Call): boolean =>
  (timeAsleep(source, call) ?? Infinity) < noticeable;
