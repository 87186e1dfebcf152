// Which calls could take the signal at hand, ought to stop with it, and do not get it?
//
//   async function load(url, signal) { return await fetch(url); }

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import type { Settings } from '../../settings.js';
import { usesOf, type Use } from '../flow/uses.js';
import { partsOf } from '../flow/values.js';
import { isStoppedByHand } from '../model/aborts/reactions.js';
import { operationsIn, signalAt } from '../model/signals/at-hand.js';
import { carriesSignal, holdsSignal, isGivenSignal } from '../model/signals/carriers.js';
import type { Slot } from '../model/signals/checked-types.js';
import type { Given } from '../model/signals/parameters.js';
import { directChecksIn } from '../model/signals/recognition.js';
import { mayBeRequest } from '../model/signals/requests.js';
import { calleeOf, type Callee } from '../model/work/callees.js';
import { isTeardownName } from '../model/work/clean-up.js';
import { handlingOf, isInRacingExecutor } from '../model/work/result-handling.js';
import { takerOf } from '../model/work/signal-takers.js';
import { pauseOf } from '../model/work/sleeps.js';
import { belongsTo } from '../model/work/steps.js';
import { endsWithSignal } from '../model/work/streams.js';
import { byPosition, nodesOf, within } from '../syntax/node-index.js';
import { resolve } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { textOf } from '../syntax/text.js';
import {
  callOf,
  isCallTo,
  isNamed,
  keyOf,
  Kind,
  methodOf,
  nameOf,
  propertyOf,
  stringOf,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import { omissionOf, type Omission } from './omissions.js';

/** A call that could take a signal, and is given none. */
export interface Drop {
  call: Call;
  callee: Callee;
  slot: Slot;
  omission: Omission;
}

export interface Policy {
  settings: Settings;
  /** Whether a write to a file should be aborted, though that leaves half of it. */
  fileWrites?: boolean;
  /** Whether the signal of a `Request` is at hand. */
  requestSignals?: boolean;
}

/** Whether the signal may reach a known API by another way than its slot. One in the wrong place is misuse. */
function arrivesAtKnownApi(source: Source, call: Call, { taker }: Callee): boolean {
  const [first] = call.arguments;
  const callee = unwrap(call.callee);
  const receiver = callee.type === Kind.MemberExpression ? callee.object : callee;
  if (call.arguments.some((each) => holdsSignal(source, each)) || carriesSignal(source, receiver)) return true;
  if (taker?.work === 'request') return first !== undefined && mayBeRequest(source, first);
  return taker?.work === 'watch' && [receiver, ...call.arguments].some((each) => endsWithSignal(source, each));
}

/** Whether the signal may reach any other callee beside its slot. The spreads in that are known to have none. */
function arrivesBeside(source: Source, call: Call, { index }: Slot): boolean {
  const options = call.arguments[index];
  const values = (options && partsOf(unwrap(options))) ?? [];
  return (
    isGivenSignal(source, call, options) ||
    values.some((each) => each.type !== Kind.SpreadElement && carriesSignal(source, each))
  );
}

/** Whether the options say that a request is to outlive the caller, or its address that it never goes to the network. */
function isSetApart(source: Source, { call, slot }: Drop): boolean {
  const argument = call.arguments[slot.index];
  const options = argument && resolve(source, argument);
  const keepalive = options?.type === Kind.ObjectExpression ? propertyOf(options, 'keepalive')?.value : undefined;
  return (
    (keepalive?.type === Kind.Literal && keepalive.value === true) ||
    platform.localAddress.test(stringOf(call.arguments[0]) ?? '')
  );
}

/** Whether this use of what a call has started shows that the call needs no signal of its own. */
function excuses(source: Source, use: Use, settings: Settings): boolean {
  if (use.kind === 'passed') return conventions.cacheLookUp.test(textOf(source, use.call.callee));
  if (use.kind === 'read') {
    // The signal belongs to the question, not to the interface that asks it.
    const method = callOf(use.member);
    return keyOf(use.member) === 'unref' || (method !== undefined && takerOf(source, method, settings) !== undefined);
  }
  // To leave a loop over a stream is to destroy it.
  const loop = use.node.parent;
  return loop?.type === Kind.ForOfStatement && within(directChecksIn(source), loop).length > 0;
}

/** What a call is given that can stop it: a whole object, such as a stream or an agent, or a token. Not `job.url`. */
function meansOfStopping(call: Call): Node[] {
  const options = call.arguments.flatMap((each) => (each.type === Kind.ObjectExpression ? (partsOf(each) ?? []) : []));
  return [...call.arguments, ...options].filter(
    (each) => each.type === Kind.Identifier || isNamed(each, conventions.cancelToken),
  );
}

/** Whether an abort of `operation` ought to stop a call, and nothing else sees to that. */
export function shouldStop(source: Source, call: Call, operation: FunctionNode, work: Callee['work']): boolean {
  if (work === 'over' || isTeardownName(nameOf(call.callee))) return false;
  if (!belongsTo(source, call, operation, { isBackOff: pauseOf(source, call) !== undefined })) return false;
  const handling = handlingOf(source, call);
  if (handling !== 'awaited' && (handling !== 'dropped' || work !== 'started')) return false;
  const { parent } = wrapped(call);
  const values: (Node | undefined)[] = [
    call,
    parent?.type === Kind.AwaitExpression ? parent : undefined,
    methodOf(call)?.object,
    ...meansOfStopping(call),
  ];
  return !isInRacingExecutor(source, call) && !values.some((value) => value && isStoppedByHand(source, value));
}

const writesFile = (call: Call, { taker }: Callee): boolean =>
  taker ? taker.work === 'write' : isCallTo(call, conventions.fileWrite);

/** The drop that a call is, if a signal at hand in `operation` ought to reach it and certainly does not. */
export function dropAt(
  source: Source,
  call: Call,
  callee: Callee,
  operation: FunctionNode,
  policy: Policy,
): Drop | undefined {
  if (callee.work === 'over' || (writesFile(call, callee) && !policy.fileWrites)) return undefined;
  // A helper's `sleep(0)` is over before an abort could matter.
  if (!callee.taker && pauseOf(source, call) === 'turn') return undefined;
  const found = omissionOf(source, call, callee);
  if (!found || (callee.taker ? arrivesAtKnownApi(source, call, callee) : arrivesBeside(source, call, found.slot)))
    return undefined;
  const drop = { call, callee, ...found };
  if (!shouldStop(source, call, operation, callee.work) || isSetApart(source, drop)) return undefined;
  const uses = callee.work === 'started' ? usesOf(source, call) : [];
  return uses.some((use) => excuses(source, use, policy.settings)) ? undefined : drop;
}

/** The calls and constructions within a node, in the order of the text. */
export const callsIn = (source: Source, outer: Node): Call[] =>
  [...nodesOf(source, Kind.CallExpression, outer), ...nodesOf(source, Kind.NewExpression, outer)].sort(byPosition);

/** The calls of a file that may have a signal at hand. */
export const callsInOperations = (source: Source): Call[] => operationsIn(source).flatMap((fn) => callsIn(source, fn));

/** The calls of a file that leave out a signal at hand. */
export function dropsIn(source: Source, policy: Policy): (Drop & { signal: Given })[] {
  return callsInOperations(source).flatMap((call) => {
    const signal = signalAt(source, call, policy.requestSignals);
    const callee = signal && calleeOf(source, call, policy.settings);
    const drop = callee && dropAt(source, call, callee, signal.fn, policy);
    return drop ? [{ ...drop, signal }] : [];
  });
}
