// Does the function that a call runs have a place for a signal, and does its work go on after it returns?
//
//   async function get(url, { signal } = {}) {}
//   await get(url);   // yes: under `signal` of the second argument

import { conventions } from '../../../known-apis/conventions.js';
import { platform } from '../../../known-apis/platform.js';
import { signalTakers, type Taker } from '../../../known-apis/signal-takers.js';
import type { Settings } from '../../../settings.js';
import { callersOf, definitionOf } from '../../flow/callers.js';
import { chainedOn } from '../../flow/promises.js';
import { usesOf, usesOfPattern } from '../../flow/uses.js';
import { functionsOf, storedIn } from '../../flow/values.js';
import { annotationOf, isJavaScript, typeWrittenOn } from '../../syntax/annotations.js';
import { parameterOf, readsOf, variableOf } from '../../syntax/bindings.js';
import { perFile, perKey, perLink, type Query } from '../../syntax/cache.js';
import { apiOf } from '../../syntax/imports.js';
import { returnedBy } from '../../syntax/node-index.js';
import { isOnThis, parameterAt, pathOf, resolve } from '../../syntax/paths.js';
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
import { spreadsArguments } from '../signals/cues.js';
import { givenTo } from '../signals/parameters.js';
import { holdingsWritten, isPendingText } from '../signals/written-types.js';
import { shapeOf, slotOf, takerOf } from './signal-takers.js';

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

const globalFetch = signalTakers.find(({ module, name }) => module === 'globalThis' && name === 'fetch');

/** The row of `fetch`, for a call of one that was handed in, and that is given options as the global one would be. */
export function injectedFetchOf(source: Source, call: Call): Taker | undefined {
  const options = call.arguments[1];
  if (!options || call.arguments.length > 2 || !isCallTo(call, conventions.injectedFetch)) return undefined;
  const path = pathOf(source, call.callee);
  const isHandedIn =
    parameterAt(source, path) !== undefined ||
    (isOnThis(path) &&
      path.keys.length === 1 &&
      storedIn(source, { ...path, keys: [] }, path.keys[0] ?? '').length > 0);
  const written = annotationOf(source, path) ?? 'typeof fetch';
  const isUntyped =
    functionsOf(source, call.callee).length === 0 &&
    written.includes('typeof fetch') &&
    !typesOf(source)?.callTypeOf(call);
  return isHandedIn && isUntyped && shapeOf(source, options) === 'object' ? globalFetch : undefined;
}

function knownCallee(source: Source, call: Call, taker: Taker): Callee {
  const slot = slotOf(source, call, taker);
  const startsWork = call.type === Kind.NewExpression || taker.onAbort !== 'rejects';
  const isPromisified = isCall(resolve(source, call.callee));
  return { slots: slot ? [slot] : [], required: 0, work: startsWork && !isPromisified ? 'started' : 'pending', taker };
}

/** Whether the code takes the result of a call for a promise: it awaits it, or a closure returns it and is awaited. */
function isWaitedOn(source: Source, call: Call): boolean {
  const isAwaited = (node: Node): boolean => wrapped(node).parent?.type === Kind.AwaitExpression;
  if (isAwaited(call) || chainedOn(call)) return true;
  return usesOf(source, call).some(
    (use) =>
      use.kind === 'returned' &&
      use.keys.length === 0 &&
      callersOf(source, use.fn).some((caller) => usesOf(source, caller).some(({ kind }) => kind === 'awaited')),
  );
}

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

const helperSlotsIn = perFile(() => new Map<FunctionNode, Slot[]>());

/** A function of this file, or one of another that is in JavaScript, whose types show no signal. */
function helperOf(source: Source, call: Call): Definition | undefined {
  const isRead = (file: Pick<Source, 'filename'>): boolean => file.filename === source.filename || isJavaScript(file);
  const definition = definitionOf(source, call, isRead);
  return definition && isRead(definition.source) ? definition : undefined;
}

function helperCallee(caller: Source, call: Call, settings: Settings): Callee | undefined {
  const helper = call.type === Kind.CallExpression ? helperOf(caller, call) : undefined;
  if (!helper) return undefined;
  const { source, fn } = helper;
  let slots = helperSlotsIn(source).get(fn);
  if (!slots) {
    const given = givenTo(source, fn).flatMap(({ slot, ambient }) => (slot && !ambient ? [slot] : []));
    helperSlotsIn(source).set(fn, (slots = given.length > 0 ? given : slotsHandedOn(source, fn, settings)));
  }
  if (slots.length === 0) return undefined;
  const work = isPending(source, fn) || (isWaitedOn(caller, call) && !fn.returnType) ? 'pending' : 'over';
  return { slots, required: requiredOf(parametersOf(fn)), work };
}

/** A function that hands all its arguments to a known API, as `(...args) => fetch(...args).catch(explain)` does. */
function wrapperCallee(caller: Source, call: Call, settings: Settings): Callee | undefined {
  const wrapper =
    call.type === Kind.CallExpression && call.arguments.length > 0
      ? definitionOf(caller, call, spreadsArguments)
      : undefined;
  const [rest] = wrapper ? parametersOf(wrapper.fn) : [];
  if (!wrapper || rest?.type !== Kind.RestElement || !isWaitedOn(caller, call)) return undefined;
  const [taker] = usesOfPattern(wrapper.source, rest.argument).flatMap(({ node: { parent } }) => {
    const inner = parent?.type === Kind.SpreadElement ? callTaking(parent) : undefined;
    return (inner?.arguments.length === 1 ? takerOf(wrapper.source, inner, settings) : undefined) ?? [];
  });
  return taker && knownCallee(caller, call, taker);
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

function findCallee(source: Source, call: Call, settings: Settings): Callee | undefined {
  const taker = takerOf(source, call, settings) ?? injectedFetchOf(source, call);
  if (taker) return knownCallee(source, call, taker);
  const type = typesOf(source)?.callTypeOf(call);
  if (!type)
    return (
      helperCallee(source, call, settings) ?? declaredCallee(source, call) ?? wrapperCallee(source, call, settings)
    );

  const { slots, required, result } = type;
  if (call.type === Kind.NewExpression) return { slots, required, work: 'started' };
  const isPendingResult = result === undefined ? isWaitedOn(source, call) : result === 'pending';
  return { slots, required, work: isPendingResult && nameOf(call.callee) !== 'pipeThrough' ? 'pending' : 'over' };
}

const calleesBySettings = perKey<Settings, Query<Call, Callee | undefined>>(
  () => undefined,
  (_, settings) => perKey(undefined, (source, call: Call) => findCallee(source, call, settings)),
);

/** What a call runs, if that has a place for a signal: by the known APIs, by its type, or by its text in this file. */
export const calleeOf = (source: Source, call: Call, settings: Settings): Callee | undefined =>
  calleesBySettings(source, settings)(source, call);
