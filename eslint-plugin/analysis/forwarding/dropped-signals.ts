// Which calls could take the signal at hand, ought to stop with it, and do not get it?
//
//   async function load(url, signal) { return await fetch(url); }

import { conventions } from '../../known-apis/conventions.js';
import type { Offer } from '../../known-apis/frameworks.js';
import { platform } from '../../known-apis/platform.js';
import type { Settings } from '../../settings.js';
import { definitionOf } from '../flow/callers.js';
import { usesOf, usesOfNamed, type Use } from '../flow/uses.js';
import { functionsOf, partsOf } from '../flow/values.js';
import { isStoppedByHand } from '../model/aborts/reactions.js';
import { operationsIn, signalAt } from '../model/signals/at-hand.js';
import { carriesSignal, holdsSignal, isIgnored } from '../model/signals/carriers.js';
import { typesOf, type Slot } from '../model/signals/checked-types.js';
import { offeredTo } from '../model/signals/offered.js';
import type { Given } from '../model/signals/parameters.js';
import { directChecksIn } from '../model/signals/recognition.js';
import { mayBeRequest } from '../model/signals/requests.js';
import { calleeOf, type Callee } from '../model/work/callees.js';
import { isTeardownName } from '../model/work/clean-up.js';
import { copiesArguments } from '../model/work/copying-boundaries.js';
import { durationOf } from '../model/work/durations.js';
import { isNamedBy, signalHandedOn } from '../model/work/options-handed-on.js';
import { handlingOf, isInRacingExecutor } from '../model/work/result-handling.js';
import { takerOf, templateCallsIn } from '../model/work/signal-takers.js';
import { noticeable, pauseOf, timeAsleep } from '../model/work/sleeps.js';
import { belongsTo } from '../model/work/steps.js';
import { endsWithSignal } from '../model/work/streams.js';
import { byPosition, functionsIn, membersNamed, nodesOf, within } from '../syntax/node-index.js';
import { pathOf, resolve } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { textOf } from '../syntax/text.js';
import {
  assignmentTo,
  callOf,
  contains,
  enclosingFunction,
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

/** The arguments of a call and the values among its options, less what stands in the signal's place. */
function valuesBeside({ call, slot, omission }: Drop): Node[] {
  const options = call.arguments[slot.index];
  const values = (options && partsOf(unwrap(options))) ?? [];
  // The spreads among the options are known to bring no signal.
  const written = values.filter(
    (each) => each.type !== Kind.SpreadElement && !('node' in omission && omission.node === each),
  );
  return [...call.arguments.filter((each) => each !== options), ...written];
}

/** Whether a callee takes time apart from the callbacks that it runs, as one that sleeps between tries does. */
function waitsByItself(source: Source, { call, callee }: Drop, settings: Settings): boolean {
  const definition = callee.taker ? undefined : definitionOf(source, call);
  if (!definition) return durationOf(source, call, settings) === 'slow';
  return callsIn(definition.source, definition.fn).some(
    (each) => (timeAsleep(definition.source, each) ?? 0) >= noticeable,
  );
}

/** Whether the signal may reach a callee by another way than its slot. One in the wrong place of a known API is misuse. */
function arrivesBeside(source: Source, drop: Drop, settings: Settings): boolean {
  const { call, callee } = drop;
  const [first] = call.arguments;
  const target = unwrap(call.callee);
  const receiver = target.type === Kind.MemberExpression ? target.object : target;
  if (!first && !callee.taker && target.type === Kind.Identifier && isNamed(target, conventions.nextMiddleware))
    return true;
  const brings = callee.taker ? holdsSignal : carriesSignal;
  const bringing = valuesBeside(drop).filter((each) => brings(source, each) && !isIgnored(source, call, each));
  // A callback takes the signal along to its own work, but not to the waits of the function that calls it.
  const areCallbacks = bringing.length > 0 && bringing.every((each) => functionsOf(source, each).length > 0);
  if (areCallbacks ? !waitsByItself(source, drop, settings) : bringing.length > 0) return true;
  if (carriesSignal(source, receiver)) return true;
  if (callee.taker?.work === 'request') return first !== undefined && mayBeRequest(source, first);
  if (callee.taker?.work !== 'watch') return false;
  return [receiver, ...valuesBeside(drop), ...call.arguments].some((each) => endsWithSignal(source, each));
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

const isOwnCall = (source: Source, call: Call, fn: FunctionNode): boolean =>
  functionsOf(source, call.callee).includes(fn);

/** Whether an abort of `operation` ought to stop a call, and nothing else sees to that. */
export function shouldStop(source: Source, call: Call, operation: FunctionNode, work: Callee['work']): boolean {
  if (work === 'over' || isTeardownName(nameOf(call.callee))) return false;
  if (
    !belongsTo(source, call, operation, {
      isRetry: pauseOf(source, call) !== undefined || isOwnCall(source, call, operation),
    })
  )
    return false;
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

/** False where `shouldStop` is, whatever the callee. It spares the checker the callees of most calls. */
export const mayGoOn = (source: Source, call: Call, settings: Settings): boolean =>
  call.type === Kind.NewExpression ||
  handlingOf(source, call) === 'awaited' ||
  takerOf(source, call, settings) !== undefined;

const writesFile = (call: Call, { taker }: Callee): boolean =>
  taker ? taker.work === 'write' : isCallTo(call, conventions.fileWrite);

/** Whether a call only makes a client or a pool, whose methods are then given the signal. */
const startsNothing = (source: Source, { call, callee }: Drop): boolean =>
  call.type === Kind.NewExpression &&
  !callee.taker &&
  usesOf(source, call).some((use) => {
    const method = use.kind === 'read' ? callOf(use.member) : undefined;
    return method?.arguments.some((each) => holdsSignal(source, each));
  });

/** The drop that a call is, if a signal at hand in `fn` ought to reach it and certainly does not. */
export function dropAt(
  source: Source,
  call: Call,
  callee: Callee,
  fn: FunctionNode,
  policy: Policy,
  signal?: Given,
): Drop | undefined {
  if (callee.work === 'over' || (writesFile(call, callee) && !policy.fileWrites)) return undefined;
  // A helper's `sleep(0)` is over before an abort could matter.
  if (!callee.taker && pauseOf(source, call) === 'turn') return undefined;
  const found = omissionOf(source, call, callee, { fn, signal });
  const drop = found && { call, callee, ...found };
  if (!drop || arrivesBeside(source, drop, policy.settings) || isSetApart(source, drop)) return undefined;
  if (!shouldStop(source, call, fn, callee.work) || startsNothing(source, drop)) return undefined;
  const uses = callee.work === 'started' ? usesOf(source, call) : [];
  return uses.some((use) => excuses(source, use, policy.settings)) || copiesArguments(source, call) ? undefined : drop;
}

/** The calls and constructions within a node, in the order of the text. */
export const callsIn = (source: Source, outer: Node): Call[] =>
  [
    ...nodesOf(source, Kind.CallExpression, outer),
    ...nodesOf(source, Kind.NewExpression, outer),
    ...within(templateCallsIn(source), outer),
  ].sort(byPosition);

/** The calls of a file that may have a signal at hand. */
export const callsInOperations = (source: Source): Call[] => operationsIn(source).flatMap((fn) => callsIn(source, fn));

/** Whether a function leaves what it starts to its caller: it returns an object that holds it, or has a method that uses it. */
function isLeftToCaller(source: Source, call: Call, fn: FunctionNode): boolean {
  const isReturned = (use: Use): boolean => use.kind === 'returned' && use.keys.length > 0 && contains(fn, use.fn);
  return usesOf(source, call).some((use) => {
    const closure = enclosingFunction(use.node);
    return (
      isReturned(use) || (closure && closure !== enclosingFunction(call) && usesOf(source, closure).some(isReturned))
    );
  });
}

/** Whether a function has not asked for its signal: it has made that itself, or has it only in the type of its options. */
const isIncidental = (source: Source, signal: Given): boolean =>
  signal.kind !== undefined || !isNamedBy(source, signal);

/** Whether the signal at hand is meant for a call. One that no caller has asked a function to heed may be for other work. */
function isMeantFor(source: Source, { call, callee, omission }: Drop, signal: Given): boolean {
  if (callee.work === 'started' && isIncidental(source, signal) && isLeftToCaller(source, call, signal.fn))
    return false;
  // What a context offers may well be tied to the signal of that context already.
  if (
    omission.kind === 'replaced' &&
    omission.by === 'controller' &&
    pathOf(source, call.callee).root === signal.holder
  )
    return false;
  switch (signal.kind) {
    case 'options':
      return omission.kind === 'timeout' || omission.kind === 'replaced';
    case 'unused':
      return callee.taker !== undefined || definitionOf(source, call) !== undefined;
    default:
      return true;
  }
}

/** The calls whose options have a `signal` that is written after a spread, or is assigned. */
function callsOverwriting(source: Source): Call[] {
  const literals = nodesOf(source, Kind.ObjectExpression).filter(
    (object) => object.properties.some(({ type }) => type === Kind.SpreadElement) && propertyOf(object, 'signal'),
  );
  const assigned = membersNamed(source, 'signal').flatMap((member) =>
    assignmentTo(member) ? usesOfNamed(source, member.object) : [],
  );
  return [...literals.flatMap((object) => usesOf(source, object)), ...assigned].flatMap((use) =>
    use.kind === 'passed' && use.keys.length === 0 ? use.call : [],
  );
}

/** The calls of a file that leave out a signal at hand. */
export function dropsIn(source: Source, policy: Policy): (Drop & { signal: Given })[] {
  const { settings, requestSignals } = policy;
  const overwriting = new Set(callsOverwriting(source));
  return [...new Set([...callsInOperations(source), ...overwriting])].flatMap((call) => {
    // With no checker to spare, the callee is the cheaper question.
    const callee = typesOf(source) && !mayGoOn(source, call, settings) ? undefined : calleeOf(source, call, settings);
    if (!callee) return [];
    const atHand = signalAt(source, call, requestSignals);
    const signal =
      (overwriting.has(call) && (!atHand || atHand.kind) ? signalHandedOn(source, call, settings) : undefined) ??
      atHand;
    const drop = signal && dropAt(source, call, callee, signal.fn, policy, signal);
    return drop && isMeantFor(source, drop, signal) ? [{ ...drop, signal }] : [];
  });
}

/** The calls that leave out a signal which a framework passes to their function, and which that does not even take. */
export const offeredDropsIn = (source: Source, policy: Policy): (Drop & { offer: Offer })[] =>
  functionsIn(source).flatMap((fn) => {
    const offer = offeredTo(source, fn);
    if (!offer) return [];
    return callsIn(source, fn).flatMap((call) => {
      const callee = signalAt(source, call, true) ? undefined : calleeOf(source, call, policy.settings);
      const drop = callee && dropAt(source, call, callee, fn, policy);
      return drop && !['brief', 'unheeded'].includes(durationOf(source, call, policy.settings))
        ? { ...drop, offer }
        : [];
    });
  });
