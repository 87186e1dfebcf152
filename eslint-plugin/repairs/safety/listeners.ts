// A repair makes a listener run where it did not. What comes of that: a rejection, or a wait that ends at once?
//
//   signal.addEventListener('abort', () => job.cancel());
//   await job.done;   // this is taken to reject

import { promiseExecutedBy } from '../../analysis/flow/callers.js';
import { chainedOn } from '../../analysis/flow/promises.js';
import { signalAt } from '../../analysis/model/signals/at-hand.js';
import { returnedBy } from '../../analysis/syntax/node-index.js';

import type { Source } from '../../analysis/syntax/source.js';
import {
  enclosingFunction,
  Kind,
  suspends,
  wrapped,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import { earlyExitsOf } from './early-exits.js';
import { spinningLoop } from './loops.js';
import { cleanUpAt } from './old-answers.js';
import { operationWith, type Operation } from './operation.js';
import { Places } from './places.js';
import { together, type Plan } from './plan.js';
import { callersInProject } from './project-callers.js';
import { Rejection } from './rejections.js';
import { functionsRunBy, settlersRunBy } from './settlers.js';

/** The operation of a listener, in which a repair writes no check. It is `fn` where no function shows the signal. */
export function operationAround(source: Source, registration: Node, fn: FunctionNode): Operation {
  const given = signalAt(source, registration, true);
  return given ? operationWith(source, given) : { source, fn, signalFrom: 'caller', signalAt: () => undefined };
}

/** `isKnown` says that it runs today, for an abort that comes a moment later. */
export function planForListener(source: Source, registration: Node, listener: Node, { isKnown = false } = {}): Plan {
  const fn = enclosingFunction(registration);
  if (!fn) return [];
  const settlers = settlersRunBy(source, listener);
  const rejected = settlers.find(({ rejects }) => rejects)?.maker;
  if (settlers.length > 0 && !rejected) return spinningLoop(new Places(source), registration) ?? [];

  const promise = rejected?.type === Kind.NewExpression ? rejected : promiseExecutedBy(fn);
  const home = (promise && enclosingFunction(promise)) ?? fn;
  const operation = { ...operationAround(source, registration, home), listeners: functionsRunBy(source, listener) };
  const rejection = new Rejection(operation, undefined, { isKnown });
  if (promise) return rejection.of(promise);
  const wait = earlyExitsOf(source, fn).find((each) => suspends(each) && each.range[1] > registration.range[1]);
  if (wait) return rejection.thrownAt(wait);
  // What is not seen to be a promise may be a signal that follows this one, or a way to undo the listener.
  const { calls } = callersInProject(source, fn);
  const isWaitedFor = calls.some(({ node }) => wrapped(node).parent?.type === Kind.AwaitExpression || chainedOn(node));
  return fn.async || rejected || isWaitedFor
    ? together(...returnedBy(source, fn).map((value) => () => rejection.of(value)))
    : together(...calls.map((site) => () => cleanUpAt(new Places(site.source, source), site.node) ?? []));
}
