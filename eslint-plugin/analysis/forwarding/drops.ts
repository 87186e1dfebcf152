import type { Settings } from '../../settings.js';
import { readsOf } from '../bindings.js';
import { nodesOf } from '../nodes.js';
import { resolve } from '../paths.js';
import type { Source } from '../source.js';
import {
  callTaking,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  propertyOf,
  stringOf,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax.js';
import type { Slot } from '../types.js';
import { signalAt, type Given } from './at-hand.js';
import { isStoppedByHand } from './by-hand.js';
import { calleeOf, type Callee } from './callees.js';
import { carriesSignal, holdsSignal, isGivenSignal, partsOf } from './carriers.js';
import { fateOf, isInRacingExecutor } from './fates.js';
import { isTeardownName } from './names.js';
import { omissionOf, type Omission } from './omissions.js';
import { belongsTo } from './operations.js';
import { endsWithSignal } from './provenance.js';
import { mayBeRequest } from './requests.js';
import { pauseOf } from './sleeps.js';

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

/** The expressions that stand for the result of a call: itself, and the reads of the variable that it is put in. */
function resultsOf(source: Source, call: Call): Node[] {
  const { parent } = wrapped(call);
  const variables = parent?.type === Kind.VariableDeclarator ? source.scopeManager.getDeclaredVariables(parent) : [];
  return [call, ...variables.flatMap(readsOf)];
}

/** Whether the call says that its work is to outlive the caller, or is a request that never goes to the network. */
function isSetApart(source: Source, { call, slot }: Drop): boolean {
  const argument = call.arguments[slot.index];
  const options = argument && resolve(source, argument);
  const isSet = (key: string): boolean => {
    const value = options?.type === Kind.ObjectExpression ? propertyOf(options, key)?.value : undefined;
    return value?.type === Kind.Literal && value.value === true;
  };
  if (isSet('keepalive') || /^(data|blob):/.test(stringOf(call.arguments[0]) ?? '')) return true;
  return resultsOf(source, call).some((result) => {
    const user = callTaking(result);
    const isKey =
      nameOf(call.callee) === 'Request' &&
      user &&
      /^(match|matchAll|put|delete)$/.test(methodOf(user)?.name ?? '') &&
      /cache/i.test(source.text.slice(...user.callee.range));
    return isKey === true || nameOf(memberOn(result) ?? call) === 'unref';
  });
}

/** Whether an abort of `operation` ought to stop a call, and nothing else sees to that. */
export function shouldStop(source: Source, call: Call, operation: FunctionNode, work: Callee['work']): boolean {
  if (work === 'over' || isTeardownName(nameOf(call.callee))) return false;
  if (!belongsTo(source, call, operation, { isBackOff: pauseOf(source, call) !== undefined })) return false;
  const fate = fateOf(source, call);
  if (fate !== 'awaited' && (fate !== 'dropped' || work !== 'started')) return false;
  const { parent } = wrapped(call);
  const values = [call, parent?.type === Kind.AwaitExpression ? parent : [], methodOf(call)?.object ?? []].flat();
  return !isInRacingExecutor(source, call) && !values.some((value) => isStoppedByHand(source, value));
}

const writesFile = (call: Call, { taker }: Callee): boolean =>
  taker ? taker.work === 'write' : /^(write|append|output)(Text)?File/.test(nameOf(call.callee) ?? '');

/** The drop that a call is, if a signal at hand in `operation` ought to reach it and certainly does not. */
export function dropAt(
  source: Source,
  call: Call,
  callee: Callee,
  operation: FunctionNode,
  policy: Policy,
): Drop | undefined {
  if (callee.work === 'over' || (writesFile(call, callee) && !policy.fileWrites)) return undefined;
  const found = omissionOf(source, call, callee);
  if (!found || (callee.taker ? arrivesAtKnownApi(source, call, callee) : arrivesBeside(source, call, found.slot)))
    return undefined;
  const drop = { call, callee, ...found };
  return shouldStop(source, call, operation, callee.work) && !isSetApart(source, drop) ? drop : undefined;
}

/** The calls and constructions of a file, or of a part of it, in the order of the text. */
export const callsIn = (source: Source, outer?: Node): Call[] =>
  [...nodesOf(source, Kind.CallExpression, outer), ...nodesOf(source, Kind.NewExpression, outer)].sort(
    (a, b) => a.range[0] - b.range[0],
  );

/** The calls of a file that leave out a signal at hand. */
export function dropsIn(source: Source, policy: Policy): (Drop & { signal: Given })[] {
  return callsIn(source).flatMap((call) => {
    const signal = signalAt(source, call, policy.requestSignals);
    const callee = signal && calleeOf(source, call, policy.settings);
    const drop = callee && dropAt(source, call, callee, signal.fn, policy);
    return drop ? [{ ...drop, signal }] : [];
  });
}
