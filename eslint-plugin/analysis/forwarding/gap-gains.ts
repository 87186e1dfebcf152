// To close a gap, every function on its chain needs a new parameter. Is the work at its end worth that?
//
//   await runHook();    // → spawn: yes, a process may take any time
//   await loadNode();   // → four more functions → fetch: no

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import type { Settings } from '../../settings.js';
import { roundAround } from '../flow/operations.js';
import { targetOf } from '../flow/project-uses.js';
import { calleeOf } from '../model/work/callees.js';
import { aftermathAt } from '../model/work/clean-up.js';
import { durationOf } from '../model/work/durations.js';
import { timeAsleep } from '../model/work/sleeps.js';
import { parameterAt, pathOf, resolve } from '../syntax/paths.js';
import { enclosingFunction, isCallTo, Kind, propertyOf, stringOf } from '../syntax/tree.js';
import type { Link } from './gaps.js';

/** The most functions that are worth changing for one request: where it is made directly, and through a wrapper. */
const mostFunctions = { direct: 3, wrapped: 1 };

/** A change is better left to finish: its caller could not tell whether it was made. */
const isChange = ({ source, call }: Link): boolean =>
  call.arguments.some((each) => {
    const options = resolve(source, each);
    const method = options?.type === Kind.ObjectExpression ? propertyOf(options, 'method')?.value : undefined;
    return platform.changingMethod.test(stringOf(method) ?? '');
  }) || isCallTo(call, conventions.changingMethod);

export function isWorthClosing(chain: Link, settings: Settings): boolean {
  const end = chain.last ?? chain;
  const { source, call } = end;
  const taker = calleeOf(source, call, settings)?.taker;
  const asleep = timeAsleep(source, call);
  // A pause of unknown length may be a mere throttle, unless it is one between tries.
  if (asleep !== undefined)
    return asleep < Infinity || roundAround(source, call) !== undefined || aftermathAt(source, call) === 'retry';
  if (taker?.work === 'watch' || platform.processModule.test(taker?.module ?? '')) return true;
  const functions = new Set<unknown>();
  for (let link: Link | undefined = chain; link; link = link.next) functions.add(enclosingFunction(link.call));
  if (functions.size > mostFunctions[taker ? 'direct' : 'wrapped'] || isChange(end)) return false;
  // A function that a caller supplies, and that asks for a signal, may do anything.
  const isSupplied =
    !taker && parameterAt(source, pathOf(source, call.callee)) !== undefined && !targetOf(source, call);
  return isSupplied || durationOf(source, call, settings) === 'slow';
}
