// Does a wait only let time pass?
//
//   await new Promise((resolve) => setTimeout(resolve, 1000));   // a sleep

import { conventions } from '../../../known-apis/conventions.js';
import { platform } from '../../../known-apis/platform.js';
import { isExecutor } from '../../flow/callers.js';
import { functionsOf } from '../../flow/values.js';
import { perKey } from '../../syntax/cache.js';
import { apiOf } from '../../syntax/imports.js';
import { nodesOf, returnedBy } from '../../syntax/node-index.js';
import { resolve } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  isCall,
  isCallTo,
  isFunction,
  isNamed,
  Kind,
  nameOf,
  unwrap,
  withoutAwait,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';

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
  return calls.every((call) => call === timer || isForDelay(call)) ? timer : undefined;
}

const pauseFor = (delay: Node | undefined): Pause =>
  !delay || (delay.type === Kind.Literal && delay.value === 0) ? 'turn' : 'sleep';

const pauseBy = (timer: Call): Pause => (nameOf(timer.callee) === 'setTimeout' ? pauseFor(timer.arguments[1]) : 'turn');

/** The timer of a function whose one wait is a hand-made sleep. */
const timerIn = perKey(undefined, (source, fn: FunctionNode): Call | undefined => {
  const waits = [...returnedBy(source, fn), ...nodesOf(source, Kind.AwaitExpression, fn)].map(unwrap);
  const [promise, ...others] = new Set(waits.map(withoutAwait));
  return promise && others.length === 0 ? timerOf(source, promise) : undefined;
});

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
