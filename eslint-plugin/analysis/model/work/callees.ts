// Does the function that a call runs have a place for a signal, and does its work go on after it returns?
//
//   async function get(url, { signal } = {}) {}
//   await get(url);   // yes: under `signal` of the second argument

import { platform } from '../../../known-apis/platform.js';
import type { Taker } from '../../../known-apis/signal-takers.js';
import type { Settings } from '../../../settings.js';
import { functionsOf } from '../../flow/values.js';
import { isJavaScript, typeWrittenOn } from '../../syntax/annotations.js';
import { parameterOf, readsOf, variableOf } from '../../syntax/bindings.js';
import { perLink, type Query } from '../../syntax/cache.js';
import { apiOf } from '../../syntax/imports.js';
import { returnedBy } from '../../syntax/node-index.js';
import { resolve } from '../../syntax/paths.js';
import type { Definition, Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import {
  callTaking,
  isCall,
  isCallTo,
  Kind,
  methodOf,
  nameOf,
  parametersOf,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { typesOf, type Slot } from '../signals/checked-types.js';
import { givenTo } from '../signals/parameters.js';
import { holdingsWritten, isPendingText } from '../signals/written-types.js';
import { slotOf, takerOf } from './signal-takers.js';

/** A callee that has a place for a signal. */
export interface Callee {
  /** Empty where the arguments do not show which of its forms is meant. */
  slots: Slot[];
  /** How many arguments cannot be left out. */
  required: number;
  /** `pending` work is there to be waited for, `started` work goes on whatever becomes of the result. */
  work: 'pending' | 'started' | 'over';
  /** Its row, for a known API. */
  taker?: Taker;
}

const startsWork = (call: Call, { module, name, callback }: Taker): boolean =>
  call.type === Kind.NewExpression ||
  (callback === true && module !== 'globalThis' && !isCall(unwrap(call.callee))) ||
  platform.startsAtOnce.test(name);

function knownCallee(source: Source, call: Call, taker: Taker): Callee {
  const slot = slotOf(source, call, taker);
  // Only types can tell which release is installed.
  const typed = taker.formerKey ? typesOf(source)?.callTypeOf(call)?.slots[0]?.key : undefined;
  const isPromisified = isCall(resolve(source, call.callee));
  return {
    slots: slot ? [{ ...slot, key: typed ?? slot.key }] : [],
    required: 0,
    work: startsWork(call, taker) && !isPromisified ? 'started' : 'pending',
    taker,
  };
}

const isAwaited = (call: Call): boolean => wrapped(call).parent?.type === Kind.AwaitExpression;

/** Whether the work of a function of this file goes on after it has returned. */
const isPending: Query<FunctionNode, boolean> = perLink(false, (source, fn: FunctionNode): boolean => {
  if (fn.async) return true;
  if (fn.returnType) return returnsPending(source, fn.returnType);
  return returnedBy(source, fn).some((result) => {
    const value = resolve(source, result);
    if (!isCall(value)) return false;
    const name = nameOf(methodOf(value)?.object ?? value.callee) ?? '';
    if (name === 'Promise' || isCallTo(value, platform.givesPromise)) return true;
    return (
      apiOf(source, value.callee)?.module.endsWith('/promises') ??
      functionsOf(source, value.callee).some((each) => isPending(source, each))
    );
  });
});

const returnsPending = (source: Source, returnType: Node): boolean => isPendingText(textOf(source, returnType));

/** The parameters that a function hands, whole or spread, to a known API as its options. */
function slotsHandedOn(source: Source, fn: FunctionNode, settings: Settings): Slot[] {
  return source.scopeManager.getDeclaredVariables(fn).flatMap((variable) => {
    const parameter = parameterOf(source, variable);
    if (parameter?.keys.length !== 0 || parameter.node.type === Kind.RestElement) return [];
    if (typeWrittenOn(parameter.node)) return [];
    return readsOf(variable).flatMap((read) => {
      const { parent } = wrapped(read);
      const argument =
        parent?.type === Kind.SpreadElement && parent.parent.type === Kind.ObjectExpression ? parent.parent : read;
      const call = callTaking(argument);
      const taker = call && takerOf(source, call, settings);
      const slot = taker && slotOf(source, call, taker);
      const isOptions = slot?.key !== undefined && call?.arguments[slot.index] === wrapped(argument);
      return isOptions && !taker?.shorthand ? [{ index: parameter.index, key: slot.key }] : [];
    });
  });
}

const requiredOf = (params: Node[]): number =>
  params.findLastIndex(
    (each) => typeWrittenOn(each) && each.type !== Kind.AssignmentPattern && !('optional' in each && each.optional),
  ) + 1;

const helperSlots = new WeakMap<FunctionNode, Slot[]>();

/** A function of this file, or where the host can find it, one in JavaScript, whose types show no signal. */
function helperOf(source: Source, call: Call): Definition | undefined {
  const functions = functionsOf(source, call.callee);
  if (functions[0]) return functions.length === 1 ? { source, fn: functions[0] } : undefined;
  const definition = source.services.abortlint?.definitionOf(call);
  return definition && isJavaScript(definition.source) ? definition : undefined;
}

function helperCallee(caller: Source, call: Call, settings: Settings): Callee | undefined {
  const helper = call.type === Kind.CallExpression ? helperOf(caller, call) : undefined;
  if (!helper) return undefined;
  const { source, fn } = helper;
  let slots = helperSlots.get(fn);
  if (!slots) {
    const given = givenTo(source, fn).flatMap(({ slot, ambient }) => (slot && !ambient ? [slot] : []));
    helperSlots.set(fn, (slots = given.length > 0 ? given : slotsHandedOn(source, fn, settings)));
  }
  if (slots.length === 0) return undefined;
  const work = isPending(source, fn) || (isAwaited(call) && !fn.returnType) ? 'pending' : 'over';
  return { slots, required: requiredOf(parametersOf(fn)), work };
}

/** A function that this file declares with no body. */
function declaredCallee(source: Source, call: Call): Callee | undefined {
  const name = unwrap(call.callee);
  const definitions = name.type === Kind.Identifier ? variableOf(source, name)?.defs : undefined;
  const definition = definitions?.length === 1 ? definitions[0] : undefined;
  if (definition?.node.type !== Kind.TSDeclareFunction) return undefined;
  const { returnType } = definition.node;
  const params = parametersOf(definition.node);
  const slots = params.flatMap((parameter, index) => {
    const type = typeWrittenOn(parameter);
    return type ? holdingsWritten(source, type).map(({ keys: [key] }) => ({ index, key })) : [];
  });
  if (slots.length === 0) return undefined;
  return {
    slots,
    required: requiredOf(params),
    work: returnType && returnsPending(source, returnType) ? 'pending' : 'over',
  };
}

/** What a call runs, if that has a place for a signal: by the known APIs, by its type, or by its text in this file. */
export function calleeOf(source: Source, call: Call, settings: Settings): Callee | undefined {
  const taker = takerOf(source, call, settings);
  if (taker) return knownCallee(source, call, taker);
  const type = typesOf(source)?.callTypeOf(call);
  if (!type) return helperCallee(source, call, settings) ?? declaredCallee(source, call);

  const { slots, required, result } = type;
  if (call.type === Kind.NewExpression) return { slots, required, work: 'started' };
  const isPendingResult = result === undefined ? isAwaited(call) : result === 'pending';
  return { slots, required, work: isPendingResult && nameOf(call.callee) !== 'pipeThrough' ? 'pending' : 'over' };
}
