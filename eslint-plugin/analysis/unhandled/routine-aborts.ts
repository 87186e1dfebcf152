// Does code abort its own work as a matter of course, and not because something has failed?
//
//   latest?.abort(); latest = new AbortController();   // yes: each call supersedes the one before

import { lifecycle } from '../../known-apis/frameworks.js';
import { platform } from '../../known-apis/platform.js';
import { cleanUpsOf, effectAround } from '../flow/effects.js';
import { finalUsesOf } from '../flow/final-uses.js';
import { isRelayed, timerBehind, type Controller } from '../model/signals/controllers.js';
import { whyIdle } from '../model/signals/idle-aborts.js';
import { aftermathAt } from '../model/work/clean-up.js';
import type { Source } from '../syntax/source.js';
import {
  callTaking,
  contains,
  enclosingFunction,
  functionName,
  isCallTo,
  Kind,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';

/** An effect runs `again`, a `newer` call supersedes the work, someone asks it to `stop`, or its owner is `gone`. */
const occasions = ['newer', 'again', 'stop', 'gone'] as const;

export interface RoutineAbort {
  node: Node;
  occasion: (typeof occasions)[number];
}

function occasionOfCleanUp(source: Source, fn: FunctionNode): RoutineAbort['occasion'] | undefined {
  const effect = effectAround(source, fn);
  if (effect && cleanUpsOf(source, effect).includes(fn)) {
    const list = callTaking(effect)?.arguments[1];
    return list?.type === Kind.ArrayExpression && list.elements.length === 0 ? 'gone' : 'again';
  }
  const isLast = finalUsesOf(source, fn).some((use) =>
    use.kind === 'passed' ? isCallTo(use.call, lifecycle.unmounts) : use.kind === 'returned' && use.keys.length === 0,
  );
  return isLast || lifecycle.unmounts.test(functionName(fn) ?? '') ? 'gone' : undefined;
}

function occasionOf(source: Source, controller: Controller, abort: Node): RoutineAbort['occasion'] | undefined {
  const fn = enclosingFunction(abort);
  if (!fn || timerBehind(source, abort) || isRelayed(source, abort) || whyIdle(source, controller, abort))
    return undefined;
  // The function that makes a controller aborts an earlier one before that, and its own only when the work is over.
  if (contains(fn, controller.node)) return abort.range[0] < controller.node.range[0] ? 'newer' : undefined;
  const occasion = occasionOfCleanUp(source, fn);
  if (occasion) return occasion;
  // What follows on other work, such as a sleep, is its outcome. No one has asked for it.
  const chain = callTaking(fn);
  return aftermathAt(source, abort) || (chain && isCallTo(chain, platform.continuation)) ? undefined : 'stop';
}

/** Puts first the abort that a user meets most often. */
export const byFrequency = (a: RoutineAbort, b: RoutineAbort): number =>
  occasions.indexOf(a.occasion) - occasions.indexOf(b.occasion);

export function routineAbortOf(source: Source, controller: Controller): RoutineAbort | undefined {
  const all = controller.aborts.flatMap((node) => {
    const occasion = occasionOf(source, controller, node);
    return occasion ? { node, occasion } : [];
  });
  return all.sort(byFrequency)[0];
}
