// Is this code a step of the operation around it, which an abort of that operation should stop?
//
//   await Promise.all(urls.map((url) => here(url)));   // a step
//   setTimeout(() => here(), 1000);                    // left behind, so no step

import { conventions } from '../../../known-apis/conventions.js';
import { platform } from '../../../known-apis/platform.js';
import { callRunning, isExecutor } from '../../flow/callers.js';
import { usesOf, type Use } from '../../flow/uses.js';
import { perFile, perKey, perLink, type Query } from '../../syntax/cache.js';
import { apiOf } from '../../syntax/imports.js';
import type { Source } from '../../syntax/source.js';
import {
  enclosingFunction,
  functionName,
  isCallTo,
  Kind,
  nameOf,
  parametersOf,
  stringOf,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { reactionsIn } from '../aborts/reactions.js';
import { isGivenSignal, usesSignal } from '../signals/carriers.js';
import { aftermathAt, isTeardownName } from './clean-up.js';
import { handlingOf } from './result-handling.js';

const listeners = perFile((source) => new Set(reactionsIn(source).flatMap((each) => each.listeners)));

const isTimer = (source: Source, { callee }: Call): boolean => platform.timer.test(apiOf(source, callee)?.name ?? '');

const subscribes = (call: Call): boolean => isCallTo(call, conventions.subscribe);

/** Whether a call keeps its argument at `index` for when something has failed or ended. */
function takesCleanUp(call: Call, index: number): boolean {
  const name = nameOf(call.callee) ?? '';
  if (name === 'then') return index === 1;
  if (subscribes(call)) return conventions.failureEvent.test(stringOf(call.arguments[0]) ?? '');
  return conventions.takesCleanUp.test(name);
}

function isCallbackStep(
  source: Source,
  fn: FunctionNode,
  { call, index, node, keys }: Use & { kind: 'passed' },
): boolean {
  const handling = handlingOf(source, node);
  if (
    isTimer(source, call) ||
    takesCleanUp(call, index) ||
    handling === 'shared' ||
    handlingOf(source, call) === 'shared'
  )
    return false;
  if (usesSignal(source, fn)) return true;
  const [key] = keys;
  if (subscribes(call) || conventions.handler.test(key ?? '')) return false;
  // A function among options is most often kept for later, unless it feeds a stream or comes with the signal.
  if (key !== undefined && key !== '*') return platform.feedsStream.test(key) || isGivenSignal(source, call);
  return handling !== 'dropped' || (!fn.async && callRunning(fn) !== undefined);
}

/**
 * Whether this use of a nested function makes it a step of the function around, rather than something left behind.
 * One that looks at the signal is meant to stop with it, even in the background.
 */
function runsAsStep(source: Source, fn: FunctionNode, use: Use, operation: FunctionNode): boolean {
  switch (use.kind) {
    case 'passed':
      return isCallbackStep(source, fn, use);
    case 'called': {
      const handling = handlingOf(source, use.call);
      return handling !== 'shared' && (handling !== 'dropped' || !fn.async || usesSignal(source, fn));
    }
    case 'returned':
      // The signal of a plain factory can only be meant for its product, but a product that takes nothing is a teardown.
      return (
        usesSignal(source, fn) ||
        (!operation.async && !use.fn.async && (use.keys.length > 0 || parametersOf(fn).length > 0))
      );
    default:
      return usesSignal(source, fn);
  }
}

/** Tells of each function within an operation whether it is a step of it. */
const stepsOf = perKey<FunctionNode, Query<FunctionNode, boolean>>(
  () => false,
  (_, operation) =>
    perLink(false, (source, fn: FunctionNode) => {
      if (listeners(source).has(fn) || isTeardownName(functionName(fn))) return false;
      return usesOf(source, fn).some(
        (use) => belongsTo(source, use.node, operation) && runsAsStep(source, fn, use, operation),
      );
    }),
);

/**
 * Whether a node within `operation` is part of its work, which an abort should stop. Clean-up is not, nor is what runs
 * in a timer, a handler or the background. Another try is, and so is the back-off before it.
 */
export function belongsTo(source: Source, node: Node, operation: FunctionNode, { isRetry = false } = {}): boolean {
  const aftermath = aftermathAt(source, node);
  if (aftermath === 'clean-up' || (aftermath === 'retry' && !isRetry)) return false;
  const fn = enclosingFunction(node);
  return fn === operation || (fn !== undefined && stepsOf(source, operation)(source, fn));
}

/** Whether `node` runs while `fn` does, and is not in a closure that `fn` only makes: one that it returns or stores. */
export function runsDuring(source: Source, node: Node, fn: FunctionNode, depth = 0): boolean {
  const closure = enclosingFunction(node);
  if (closure === fn || !closure || depth > 4) return closure === fn;
  return usesOf(source, closure).some(
    (use) =>
      (use.kind === 'called' ||
        (use.kind === 'passed' && (use.call.type === Kind.CallExpression || isExecutor(closure)))) &&
      runsDuring(source, use.node, fn, depth + 1),
  );
}
